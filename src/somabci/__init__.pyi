from .common.errors import UserError as UserError

__version__: str
