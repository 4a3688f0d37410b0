import pytest

from somabci.recordings.readers import read_recording
from somabci.recordings.settings import Reading
from tests.recordings import writers


@pytest.fixture(params=[5, 7.3])
def read_mat(request, tmp_path):
    def written_and_read(variables, /, **reading):
        (tmp_path / "a.mat").unlink(missing_ok=True)  # HDF5 cannot overwrite a file that is open
        path = writers.mat(tmp_path / "a.mat", variables, request.param)
        return read_recording(path, Reading(**reading))

    return written_and_read
