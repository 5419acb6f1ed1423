"""An outsider who bounds confidential figures by linear programming. It imports no factorbook.

It is given a submission's inputs with every confidential figure blanked, and its written files.
It knows the manual: how activity is allocated and extrapolated, and how a factor is implied.
"""

import csv
from collections import defaultdict

import numpy as np
import polars as pl
from scipy.optimize import linprog

CONSTANT = "constant"
ACTIVITY = "activity"
SECTOR_OF_NFR_ROW = {"2B7": "soda-ash", "2H1": "pulp-and-paper"}


def scaled(expression, by):
    return {name: weight * by for name, weight in expression.items()}


def added(expressions):
    total = defaultdict(float)
    for expression in expressions:
        for name, weight in expression.items():
            total[name] += weight
    return dict(total)


def figure(row):
    """A row's amount is public, or else the row has a label for the unknown in its place."""
    return {row["label"]: 1.0} if row["amount"] is None else {CONSTANT: row["amount"]}


class Auditor:
    """Gathers equations, each of which says that an expression in the unknowns is zero."""

    def __init__(self):
        self.from_inputs = []
        self.from_files = []

    def read_inputs(self, inputs):
        """Give each plant's amount and emissions, in kt, by sector, country, year and pollutant."""
        summands = []
        for (sector, country, year), plants in self._amounts(inputs).items():
            place = {"sector": sector, "country": country, "year": year}
            for amount in plants.values():
                summands.append((place | {"pollutant": ACTIVITY}, amount))
            for pollutant, factor in inputs["factors"][sector, country].items():
                reports = {}
                for row in inputs["reported"]:
                    if row["pollutant"] == pollutant and place.items() <= row.items():
                        reports[row["plant"]] = figure(row)
                for emission in self._emissions(plants, reports, factor):
                    summands.append((place | {"pollutant": pollutant}, emission))
        return summands

    def _amounts(self, inputs):
        amounts = defaultdict(dict)
        for row in inputs["activity"]:
            key = (row["sector"], row["country"], row["year"])
            amounts[key] |= (
                {row["plant"]: figure(row)} if row["plant"] else self._shares(row, inputs)
            )

        last_year = max(year for _, _, year in amounts)
        for (sector, country, year), index in inputs["index"].items():
            if year > last_year:
                ratio = index / inputs["index"][sector, country, last_year]
                for plant, amount in amounts[sector, country, last_year].items():
                    amounts[sector, country, year][plant] = scaled(amount, ratio)
        return amounts

    def _shares(self, national, inputs):
        place = (national["sector"], national["country"])
        plants = [row for row in inputs["plants"] if (row["sector"], row["country"]) == place]
        if all(row["amount"] is not None for row in plants):
            capacity = sum(row["amount"] for row in plants)
            return {
                row["plant"]: scaled(figure(national), row["amount"] / capacity) for row in plants
            }

        # The national figure is public here, and the shares of capacity are the unknowns.
        shares = {row["plant"]: {f"share of {row['label']}": 1.0} for row in plants}
        self.from_inputs.append(added([*shares.values(), {CONSTANT: -1.0}]))
        return {plant: scaled(share, national["amount"]) for plant, share in shares.items()}

    def _emissions(self, plants, reports, factor):
        rest = {plant: amount for plant, amount in plants.items() if plant not in reports}
        if not reports:
            return [scaled(amount, factor) for amount in rest.values()]

        production = added(plants[plant] for plant in reports)
        emissions = list(reports.values())
        for amount in rest.values():
            if set(production) == set(amount) == {CONSTANT}:
                ratio = amount[CONSTANT] / production[CONSTANT]
                emissions.append(scaled(added(reports.values()), ratio))
            else:
                # A product of confidential figures is one unknown.
                behind = sorted({*added(reports.values()), *production, *amount})
                emissions.append({f"{amount} at the factor of {behind}": 1.0})
        return emissions

    def read_totals(self, path, summands):
        with path.open(encoding="utf-8") as file:
            for row in csv.DictReader(file):
                cell = {name: row[name] for name in ("sector", "country", "year") if row.get(name)}
                if row["emission"]:
                    cell["pollutant"] = row["pollutant"]
                    self._learn(cell, float(row["emission"]) / 1000, summands)

    def read_workbook(self, path, country, summands):
        sheets = pl.read_excel(path, sheet_id=0, has_header=False, drop_empty_cols=False)
        for year, sheet in sheets.items():
            rows = sheet.rows() if year.isdigit() else []
            for row in rows:
                if row[1] not in SECTOR_OF_NFR_ROW:
                    continue
                place = {"sector": SECTOR_OF_NFR_ROW[row[1]], "country": country, "year": year}
                for pollutant, column in {"NOx": 4, "CO": 12, ACTIVITY: 36}.items():
                    if row[column] and row[column][0].isdigit():
                        self._learn(place | {"pollutant": pollutant}, float(row[column]), summands)

    def _learn(self, cell, value, summands):
        members = []
        for place, expression in summands:
            if all(str(place[name]) == wanted for name, wanted in cell.items()):
                members.append(expression)
        self.from_files.append(scaled(added([*members, {CONSTANT: -value}]), 1 / value))

    def highest(self, target, *, with_files=True):
        """Give the most that an expression can be. No unknown is below zero."""
        equations = self.from_inputs + (self.from_files if with_files else [])
        names = sorted({name for each in [target, *equations] for name in each} - {CONSTANT})
        weights = np.array([[each.get(name, 0) for name in names] for each in equations])
        values = np.array([-each.get(CONSTANT, 0) for each in equations])
        if not equations:
            return np.inf
        # A workbook's figures have lost their last digits.
        solution = linprog(
            [-target.get(name, 0) for name in names],
            A_ub=np.vstack([weights, -weights]),
            b_ub=np.concatenate([values, -values]) + 1e-7,
        )
        assert solution.status in (0, 3), "the files contradict the manual: " + solution.message
        return -solution.fun if solution.success else np.inf
