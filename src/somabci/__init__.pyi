from .api.decoding import DecodedSession as DecodedSession
from .api.decoding import decode as decode
from .api.epochs import load_epochs as load_epochs
from .api.papers import audit_paper as audit_paper
from .api.planning import StudyPower as StudyPower
from .api.planning import power as power
from .api.recordings import read_raw as read_raw
from .api.results import StudyResults as StudyResults
from .api.results import load_results as load_results
from .api.scores import analyse_scores as analyse_scores
from .common.errors import UserError as UserError

__version__: str
