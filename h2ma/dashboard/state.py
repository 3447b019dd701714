"""One visitor's settings, kept in step with the URL.

The sidebar's values live here and not in the widgets, which Streamlit forgets on a page change.
"""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from h2ma._util.errors import InputError
from h2ma._util.parameters import simplified, spell
from h2ma._util.wording import quoted
from h2ma.dashboard.routes import HOME, ROUTES, Route
from h2ma.experiments.spec import PAPER, SETTING_NAMES, Experiment, parse_input, usual_dimension
from h2ma.experiments.sweep import suggested_values, sweep_name
from h2ma.limits import limits
from h2ma.sharing import links
from h2ma.testbed.registry import PAPER_PROBLEMS, PROBLEMS

_SETTINGS = {simplified(name): name for name in SETTING_NAMES}
_ALL_OPTIONS = {option for route in ROUTES.values() for option in route.options}
_TRACKING_PREFIXES = ("utm", "fbclid", "gclid", "embed")  # added by other sites, or by Streamlit
_LISTS = ("problem", "algorithms", "pin")  # a link may repeat these
_STALE_LINK_SECONDS = 2.0


def _defaults(all_problems: bool = True) -> dict[str, Any]:
    values = {name: PAPER.value(name) for name in SETTING_NAMES}
    if all_problems:
        values["problem"] = PAPER_PROBLEMS
    return values | {n: min(values[n], limit.value) for n, limit in limits.ON_SETTINGS.items()}


def _unfit_for(problems: tuple[str, ...]) -> list[str]:
    """The settings that do not carry over to these from another problem."""
    entries = [PROBLEMS[name] for name in problems]
    names = ["reference"]
    names += [] if all(entry.transformable for entry in entries) else ["landscape", "noise"]
    return names + (["gradient"] if any(entry.discrete for entry in entries) else [])


@dataclass
class Widget:
    """Tells a visitor's change from an echo.

    Every message from the browser has the values of all widgets. A timer or the Back button may
    send one before the browser has taken in a value that the page set, and Streamlit reports that
    as a change.
    """

    value: Any
    on_change: Callable[[Any], None]
    overwritten: list[Any] = field(default_factory=list)

    def show(self, value: Any, on_change: Callable[[Any], None]) -> None:
        self.on_change = on_change
        if value != self.value:
            self.value, self.overwritten = value, [*self.overwritten[-2:], self.value]

    def take(self, reported: Any, may_be_an_echo: bool) -> bool:
        """Whether it was the visitor's change, which has then been carried out."""
        if reported == self.value or (may_be_an_echo and reported in self.overwritten):
            return False
        try:
            self.on_change(reported)
        except Exception:  # a newer event interrupts with another kind, and then it is tried again
            self.value = reported
            raise
        self.value, self.overwritten = reported, []
        return True


@dataclass
class Visit:
    """One visitor's state, which lasts through changes of page.

    Attributes:
        draft: each setting as the visitor last gave it, valid or not.
        pending: what the visitor's clicks asked for, and is not done yet.
        run_requested: the key of a Run button whose runs the page has yet to start.
        link_errors: what was wrong with the URL. No results show until they are dismissed.
        dropped: the settings that the last edit reset, since they did not fit its problem.
        lists_problems: the visitor asked for the control that takes several problems.
        refreshing: a timer asked for this run of the page.
        turn: held by the run that is drawing the page. With `runner.fastReruns`, Streamlit starts
            a new run without waiting for the last one to stop.
    """

    draft: dict[str, Any] = field(default_factory=_defaults)
    route: Route = ROUTES[HOME]
    link_errors: list[str] = field(default_factory=list)
    last_valid: Experiment = PAPER
    playing: bool = False
    dropped: list[str] = field(default_factory=list)
    lists_problems: bool = False
    unfolded: dict[str, bool] = field(default_factory=dict)
    pending: list[Callable[[], object]] = field(default_factory=list)
    run_requested: str = ""
    widgets: dict[str, Widget] = field(default_factory=dict)
    refreshing: bool = False
    turn: threading.Lock = field(default_factory=threading.Lock)
    _options: dict[str, Any] = field(default_factory=dict)
    _url: dict[str, list[str]] | None = None
    _just_loaded: bool = False
    _meaning_of_url: dict[str, str] | None = None
    _interacted: bool = False
    _replaced: list[dict[str, str]] = field(default_factory=list)
    _redrawn_at: float = 0.0

    def interact(self) -> None:
        """Mark this rerun as caused by a control. The browser's URL may lag, so it is not read."""
        self._interacted, self._just_loaded = True, False

    def edit(self, **changes: Any) -> None:
        self.interact()
        self.link_errors = []
        self._replaced = [*self._stale_links(), links.query(self.last_valid)]
        self._redrawn_at, self.dropped = math.inf, []
        if "problem" in changes:
            changes["problem"] = new = parse_input("problem", changes["problem"])
            if new != (old := self.draft["problem"]):
                if self.draft["dimension"] == usual_dimension(old):
                    self.draft["dimension"] = usual_dimension(new)
                self.dropped = [n for n in _unfit_for(new) if self.draft[n] != PAPER.value(n)]
                self.draft |= {name: PAPER.value(name) for name in self.dropped}
        self.draft |= changes

    def reset(self) -> None:
        self.edit()
        self.draft, self.lists_problems = _defaults(), False

    def experiment(self) -> Experiment:
        self.last_valid = PAPER.with_input(self.draft)
        return self.last_valid

    def option(self, name: str, route: Route | None = None) -> Any:
        return self._options.get(name, (route or self.route).options[name].default)

    def set_options(self, **values: Any) -> None:
        self.interact()
        self._options |= values

    def query(self, route: Route, experiment: Experiment | None = None) -> dict[str, str]:
        options = {name: spell(self.option(name, route)) for name in route.options}
        return links.query(experiment or self.last_valid, options)

    def arrive(self, route: Route) -> None:
        """Take the settings from the URL if it is what changed: a link, a reload or Back."""
        url = {name: st.query_params.get_all(name) for name in st.query_params}
        moved = route is not self.route
        navigated = moved or url != self._url
        self._catch_up(may_be_an_echo=self.refreshing or navigated)
        self.refreshing, self.route = False, route
        interacted, self._interacted = self._interacted, False
        self.playing = self.playing and not moved
        self.run_requested = "" if moved else self.run_requested
        # A link clicked straight after typing still carries the settings from before.
        settings = {name: values[0] for name, values in url.items() if name not in _ALL_OPTIONS}
        stale = settings in self._stale_links()
        if navigated:
            self._just_loaded, self._meaning_of_url = not (interacted or (moved and stale)), None
            if self._just_loaded:
                self._load(url)
        self._url = url

    def links_drawn(self) -> None:
        self._redrawn_at = min(self._redrawn_at, time.monotonic())

    def _stale_links(self) -> list[dict[str, str]]:
        """Earlier settings, which the browser's links may carry until it has drawn the new ones."""
        return self._replaced if time.monotonic() - self._redrawn_at < _STALE_LINK_SECONDS else []

    def _catch_up(self, may_be_an_echo: bool) -> None:
        """Edits go before clicks, so that Run straight after typing runs what was typed."""
        self.widgets = {key: w for key, w in self.widgets.items() if key in st.session_state}
        for key, widget in self.widgets.items():
            # Not left to the widget's callback, which overlapping runs can skip.
            if widget.take(st.session_state.get(key, widget.value), may_be_an_echo):
                self.interact()
        while self.pending:
            visit()  # stops a run that has been replaced, since the action is for its successor
            self.interact()
            try:
                self.pending[0]()
            except Exception:  # a newer event interrupts with another kind, and then it stays
                del self.pending[0]
                raise
            del self.pending[0]

    def write_url(self) -> None:
        """A link stays as it came until a change, since each writing adds a history entry."""
        query = self.query(self.route)
        url = {name: [value] for name, value in query.items()}
        if self._just_loaded:
            self._just_loaded, self._meaning_of_url = False, query
        if url != self._url and query != self._meaning_of_url and not self.playing:
            st.query_params.from_dict(query)
            self._url, self._meaning_of_url = url, None

    def _spelled_out(self, url: dict[str, list[str]]) -> dict[str, list[str]]:
        """With what the link's version implies. One with no version takes today's defaults."""
        given = {key: values for key, values in url.items() if key != links.VERSION_KEY}
        try:
            implied = links.defaults(url[links.VERSION_KEY][-1]) if given != url else {}
        except InputError as error:
            implied = {}
            self.link_errors.append(str(error))
        open_names = {*_SETTINGS, *self.route.options} - set(map(simplified, given))
        return {key: [v] for key, v in implied.items() if simplified(key) in open_names} | given

    def _load(self, url: dict[str, list[str]]) -> None:
        self.link_errors, self.dropped = [], []
        settings: dict[str, Any] = {}
        options: dict[str, Any] = {}
        for key, values in self._spelled_out(url).items():
            name = simplified(key)
            try:
                if name in _SETTINGS:
                    given = [";".join(values)] if name in _LISTS else values
                    parsed = [parse_input(_SETTINGS[name], value) for value in given]
                    _put(settings, _SETTINGS[name], parsed, values)
                elif name in self.route.options:
                    _put(options, name, [self.route.options[name].parse(v) for v in values], values)
                elif name not in _ALL_OPTIONS and not name.startswith(_TRACKING_PREFIXES):
                    raise InputError(f"there is no setting called {quoted(key)}.")
            except InputError as error:
                self.link_errors.append(str(error))
        if "problem" in settings:
            settings.setdefault("dimension", usual_dimension(settings["problem"]))
        self.draft = _defaults(self.route.opens_on_all and not settings.get("reference")) | settings
        if "sweep" in options and "values" not in options:
            base = PAPER.changed(problem=self.draft["problem"], dimension=self.draft["dimension"])
            options["values"] = suggested_values(sweep_name(options["sweep"]), base)
        self._options |= {name: option.default for name, option in self.route.options.items()}
        self._options |= options


def _put(target: dict[str, Any], name: str, parsed: list[Any], given: list[str]) -> None:
    if any(value != target.setdefault(name, value) for value in parsed):
        raise InputError(f"{name} is given more than once, as {quoted(', '.join(given))}.")


def visit() -> Visit:
    if "visit" not in st.session_state:
        st.session_state["visit"] = Visit()
    return st.session_state["visit"]
