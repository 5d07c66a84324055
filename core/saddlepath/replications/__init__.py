"""The published tables and figures, recomputed."""

from saddlepath.base.errors import unknown_name
from saddlepath.replications import gomme, holden, jmm, ludwig
from saddlepath.replications.replicating import Replicating, Scope
from saddlepath.replications.replication import Replication
from saddlepath.replications.report import Report

__all__ = ["REPLICATIONS", "Replicating", "Replication", "Report", "Scope", "find_replication"]

REPLICATIONS = {each.name: each for paper in (jmm, holden, gomme, ludwig) for each in paper.REPLICATIONS}


def find_replication(name: str) -> Replication:
    if name not in REPLICATIONS:
        raise unknown_name("replication", name, REPLICATIONS)
    return REPLICATIONS[name]
