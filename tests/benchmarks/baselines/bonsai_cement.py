"""Run by an interpreter that has bonsai_ipcc. Reads amounts of clinker, and prints the seconds and the CO2."""

import json
import logging
import sys
import time

import bonsai_ipcc
import pandas as pd

logging.disable()
clinker = json.load(sys.stdin)
mineral = bonsai_ipcc.IPCC().industry.mineral
index = pd.MultiIndex.from_tuples([(2019, "FR", "portland", "def")], names=["year", "region", "product", "property"])
mineral.parameter.cao_non_carbo_frac = pd.DataFrame({"value": 0.0, "unit": "kg/kg"}, index)
emissions, seconds = [], 0.0
for amount in clinker:
    mineral.parameter.m_cl = pd.DataFrame({"value": amount, "unit": "t/yr"}, index)
    start = time.perf_counter()
    emissions.append(mineral.sequence.tier2_co2_cement_simple(2019, "FR", "portland", "def").co2_emissions_tier2_.value)
    seconds += time.perf_counter() - start
print(json.dumps([seconds, emissions]))
