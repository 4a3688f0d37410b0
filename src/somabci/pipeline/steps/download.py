"""One file of PhysioNet's EEG Motor Movement/Imagery set, checked against MNE's checksums.

MNE's own function accepts only an address that holds /files/, which that of the mirror does not.
"""

import re
from importlib.resources import files

import pooch

from somabci.common.errors import UserError
from somabci.pipeline.job import Job
from somabci.study.sources.physionet import PHYSIONET_DOWNLOADS

MIRROR = "https://physionet-open.s3.amazonaws.com/eegmmidb/1.0.0/"
_TIMEOUT = 60  # seconds without an answer

MOSTLY_WAITS = True  # so the step server runs more of these than there are processors


def download_physionet(job: Job, subject: str, number: str, url: str) -> None:
    name, folder = f"S{subject}/S{subject}R{number}.edf", files_address(url)
    store = pooch.Pooch(PHYSIONET_DOWNLOADS, folder, retry_if_failed=2)
    store.load_registry(files("mne").joinpath("data", "eegbci_checksums.txt"))
    try:
        store.fetch(name, downloader=pooch.HTTPDownloader(timeout=_TIMEOUT))
    except (OSError, ValueError) as error:
        if getattr(error, "errno", None):  # the disk's fault, not the server's
            raise
        mirror = "" if folder == MIRROR else f"set 'physionet_url' to the mirror {MIRROR} or "
        raise UserError(
            f"{name}: the download from {folder} failed ({error}). Run again, or in "
            f"config/config.yaml {mirror}name a local copy of the set as 'physionet_folder'."
        ) from error


def files_address(url: str) -> str:
    """The folder that holds S001/, from any address that the set's page on PhysioNet shows."""
    url = re.sub(r"^s3://([^/]+)", r"https://\1.s3.amazonaws.com", url.strip())
    return url.replace("physionet.org/content/", "physionet.org/files/").rstrip("/") + "/"
