"""What a cohort says about reading its files, where the files themselves do not."""

from somabci.config.base import Model


class Reading(Model):
    pass
