"""An account bound to one device (8.7.3 b)."""

from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256
from hmac import compare_digest


@dataclass(frozen=True)
class Binding:
    """Only a hash of the device's code is kept: the code works as a second password."""

    username: str
    device_sha256: str
    label: str
    bound_at: datetime
    bound_by: str

    def admits(self, device: str) -> bool:
        return compare_digest(self.device_sha256, hashed(device))


def hashed(device: str) -> str:
    """An IMEI is printed with spaces or dashes, and read out in either case."""
    return sha256("".join(device.replace("-", " ").split()).upper().encode()).hexdigest()
