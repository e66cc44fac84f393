"""How the people were served, one by one. A spell counts whether or not it ends, so giving up gains nothing."""

from typing import Any

from argus_core.coverage.ledger import ENTRY, Ledger
from argus_core.model.service import GLIMPSE
from argus_core.model.signals import TICK

STAY = 4.0  # [s] under which someone counts only toward the longest unseen spell


def people_figures(ledger: Ledger) -> dict[str, Any]:
    entries = ledger.of(ledger.ids)
    shares = entries[:, ENTRY.covered] / entries[:, ENTRY.present]
    figures: dict[str, Any] = {
        "never_covered": int((shares == 0).sum()),
        "coverage_by_target": dict(zip(ledger.ids, shares.tolist(), strict=True)),
    }
    if len(entries):
        figures["unseen_longest_s"] = round(TICK * int(entries[:, ENTRY.longest_unseen].max()), 4)
    stayed = entries[:, ENTRY.present] >= round(STAY / TICK)
    if stayed.any():
        worst = sorted(shares[stayed].tolist())[: max(1, stayed.sum() // 5)]
        figures["unseen_mean_s"] = round(TICK * float(entries[stayed, ENTRY.longest_unseen].mean()), 4)
        figures["identified_share"] = float((entries[stayed, ENTRY.longest_covered] >= round(GLIMPSE / TICK)).mean())
        figures["worst_fifth"] = sum(worst) / len(worst)
    return figures
