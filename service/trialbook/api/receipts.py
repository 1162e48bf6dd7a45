"""Signed receipts, and the public half of the key that signs them."""

from pydantic import BaseModel, Field

from trialbook.api.answers import Version
from trialbook.api.caching import cached
from trialbook.api.guard import TheService, TrialId, guarded_router, needs
from trialbook.api.inspections import InspectionId
from trialbook.core.receipts import SignedReceipt
from trialbook.inspection.stream import Inspection
from trialbook.store.stamps import LOG
from trialbook.trial.stream import Trial

router = guarded_router("receipts")


class SigningKey(BaseModel):
    public_key: str = Field(description="PEM.")
    fingerprint: str = Field(description="The SHA-256 of the key's DER, as a report prints it.")


@router.get("/v1/trials/{trial}/receipt")
@needs("viewer")
@cached(LOG)
def get_receipt(service: TheService, trial: TrialId, version: Version = None) -> SignedReceipt:
    """The station's signature on the head of the log and the headline figures."""
    return service.signer.receipt(Trial, trial, version)


@router.get("/v1/inspections/{inspection}/receipt")
@needs("viewer")
@cached(LOG)
def get_inspection_receipt(service: TheService, id: InspectionId, version: Version = None) -> SignedReceipt:
    """The station's signature on the head of the log and the verdict."""
    return service.signer.receipt(Inspection, id, version)


@router.get("/v1/signing-key")
@needs("viewer")
def get_signing_key(service: TheService) -> SigningKey:
    """The key by which this installation's receipts are checked."""
    return SigningKey(public_key=service.signer.public_key, fingerprint=service.signer.fingerprint)
