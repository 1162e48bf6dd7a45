import pytest

from trialbook.core.hash_chain import Link
from trialbook.logbook import new_links


@pytest.mark.parametrize("kept", [0, 2, 3, 4, 700, 1200])
def test_links_come_back_as_they_went_in_whether_packed_or_not(monkeypatch, kept):
    monkeypatch.setattr(new_links, "_MOST_WHOLE", 3)
    made = [Link(5 + n, f"编号 {n}", f'{{"note":"链条\\t\u2028{n}"}}', f"{n:064x}") for n in range(1201)]
    links = new_links.NewLinks(5)
    for link in made[:1200]:
        links.append(link)
    links.cut_to(kept)
    links.append(made[kept])
    assert (list(links), len(links), links[-1]) == (made[: kept + 1], kept + 1, made[kept])
