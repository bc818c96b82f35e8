"""A study with known QTL, from a plan and its seed."""

from qtldesk.engine.data.study import Study
from qtldesk.engine.simulation.inbred import LinesSimulator, OneCrossSimulator
from qtldesk.engine.simulation.outbred import OutbredSimulator
from qtldesk.engine.simulation.plan import Plan
from qtldesk.engine.simulation.simulator import Simulator


def simulator_for(plan: Plan) -> Simulator:
    """The one place that reads from a plan which kind of population it describes."""
    if plan.sibship:
        return OutbredSimulator(plan)
    if plan.families:
        return LinesSimulator(plan)
    return OneCrossSimulator(plan)


def simulate(plan: Plan) -> Study:
    return simulator_for(plan).study()
