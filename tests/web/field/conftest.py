from tests.web.firefox import firefox  # noqa: F401
from tests.web.phone import mast, pick_up, stored  # noqa: F401
