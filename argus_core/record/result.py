"""A run's result, as users get it."""

import html

from argus_core.record.figures import RunFigures
from argus_core.record.summary_words import describe_run


class RunResult(RunFigures):
    """Coverage counts from `score_from` to `duration`. Energy and safety count until all have landed."""

    def _repr_html_(self) -> str:
        """For Jupyter."""
        lines = [*self.hazards, *self.ignored, *filter(None, [self.policy_warning]), *describe_run(self)]
        return "<pre>{}</pre>".format(html.escape("\n".join(lines)))
