"""What rolling forward and carrying over share: telling their findings, and keeping one part to a tool."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from autoclave_core.engine.model.plant import Plant
from autoclave_core.engine.model.production import Finding
from autoclave_core.engine.model.routes import moulding_at, moulding_under_way
from autoclave_core.messages import Message


def with_findings(plant: Plant, findings: Iterable[Finding]) -> Plant:
    """Return the plant with these findings in place of its own, among its warnings too."""
    new = tuple(dict.fromkeys(findings))
    old = {finding.detail for finding in plant.findings}
    others = (warning for warning in plant.warnings if warning not in old)
    return replace(plant, findings=new, warnings=(*others, *(each.detail for each in new if each.is_warning)))


def without_tool_clashes(plant: Plant, doubtful: Iterable[str] = ()) -> tuple[Plant, list[Finding]]:
    """Return the plant with no more parts on a tool than it holds. The `doubtful` orders give way first.

    A cured part that gives way goes on with no tool. An uncured one is laid up again, so that no step is skipped.
    """
    last = set(doubtful)
    on_tools = [order for order in plant.orders.values() if order.tool and moulding_under_way(plant, order)]
    needs_cure = {each.name for each in on_tools if any(s.kind == "cure" for s in moulding_under_way(plant, each))}
    on_tools.sort(key=lambda order: (order.name in last, order.name not in needs_cure))
    orders = dict(plant.orders)
    shares: dict[str | None, dict[str, Fraction]] = defaultdict(dict)
    findings = []
    for order in on_tools:
        moulding = moulding_at(plant, order, order.next_step or 0)
        cure = next(step for step in moulding if step.kind == "cure")
        others = shares[order.tool]
        if sum(others.values()) + cure.tool_share <= 1:
            others[order.name] = cure.tool_share
            continue
        orders[order.name] = replace(order, tool=None)
        if (order.next_step or 0) <= cure.number:
            orders[order.name] = replace(order, next_step=moulding[0].number, tool=None, laid_up=None)
        detail = Message("morning.tool_clash", order=order.name, tool=order.tool, others=list(others))
        findings.append(Finding("doubted", detail, (order.name,)))
    return replace(plant, orders=orders), findings
