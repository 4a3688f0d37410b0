"""Settings of the ERD/ERS and R² maps."""

from somabci.config.base import Model


class Physiology(Model):
    reject: bool = True
