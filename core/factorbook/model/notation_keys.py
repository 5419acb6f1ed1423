"""The keys that reporting tables put in place of a figure."""

NOT_ESTIMATED = "NE"
CONFIDENTIAL = "C"
NOT_APPLICABLE = "NA"

# A sum of nothing but keys takes the first of these that it holds.
MEANINGS = {
    "NE": "not estimated",
    "C": "confidential",
    "IE": "included elsewhere",
    "NO": "not occurring",
    "NA": "not applicable",
}

# Behind these stands an emission that a sum would lack. The others add nothing.
GAPS = ("NE", "C")
