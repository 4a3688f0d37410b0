"""One file of PhysioNet's EEG Motor Movement/Imagery set, checked against MNE's checksums."""

from mne.datasets import eegbci

from somabci.common.errors import UserError
from somabci.study.sessions import DOWNLOADS


def run(subject: str, number: str, url: str) -> None:
    DOWNLOADS.mkdir(parents=True, exist_ok=True)
    try:
        eegbci.load_data(
            int(subject),
            int(number),
            path=DOWNLOADS,
            update_path=False,
            base_url=url,
            verbose="error",
        )
    except (OSError, ValueError) as error:
        raise UserError(
            f"S{subject}R{number}.edf: the download from {url} failed ({error}). Run again, "
            "or name a local copy of the set as 'physionet_folder' in config/config.yaml."
        ) from error
