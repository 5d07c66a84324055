"""Judd, Maliar and Maliar (2009): its five tables and four figures."""

from saddlepath.replications import jmm_figures, jmm_tables

REPLICATIONS = (jmm_figures.TABLE_1, *jmm_tables.REPLICATIONS, *jmm_figures.REPLICATIONS)
