# What the analyses of cued trials share: the job that decodes a session also makes its maps.

SESSION_MAPS = "analyses.cued.maps.session"


def maps_job(wildcards):
    return plan(wildcards.study).study.measures(set_of(wildcards)).model_dump_json()


def decode_and_map(module, arguments="{params.job:q}"):
    """As `session_step`. The maps use `params.maps`, and go to `output.maps`."""
    maps = f"--and somabci.{SESSION_MAPS} {{output.maps:q}} {{params.maps:q}}"
    return session_step(module, f"{arguments} {maps}", "{output.decoding:q}")
