"""The panel's states one after another: where the user left off, Undo and Redo, and saving after each change."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from threading import RLock

from autoclave_core.engine.model.plant import Plant
from autoclave_core.errors import InputError
from autoclave_core.lab.workspace import PLANS
from autoclave_core.messages import Message
from autoclave_core.panel.autosave import DAMAGE, Autosave, Entry
from autoclave_core.panel.saved_plans import note_folder
from autoclave_core.panel.state import State
from autoclave_core.panel.status import BackgroundJob, in_words
from autoclave_core.planning import DEFAULT_SECONDS

MOST_UNDOS = 50


@dataclass
class Preferences:
    """What is saved, and yet not undone."""

    method: str = "optimise"
    seconds: float = DEFAULT_SECONDS
    language: str | None = None
    versions: int = 0  # so that no two plans get one number
    sources: dict[str, str] = field(default_factory=dict)  # by name, the fingerprints of the plants that the work is on


class History:
    """`on_change` is called after each change, and before the slower work of saving it."""

    def __init__(self, plant: Plant, folder: Path) -> None:
        self.folder = folder
        self.state = State.opening(plant)
        self.preferences = Preferences()
        self.notice: str = ""
        self.error: str = ""
        self.job: BackgroundJob | None = None
        self.on_change: Callable[[], None] = lambda: None
        self.lock = RLock()
        self._autosave = Autosave(folder)
        self._past: list[State | Entry] = []  # an entry is read only if Undo reaches it
        self._undone: list[State | Entry] = []

    @property
    def undoable(self) -> str | None:
        """What `undo` would take back."""
        return self.state.record[-1] if self._past else None

    def undo(self) -> None:
        """Take back the last change."""
        with self._changing():
            if self._past:
                earlier = self._read(self._past[-1])
                self.notice = Message("panel.undone", change=self.undoable)
                self._undone.append(self.state)
                self.state = earlier
                self._past.pop()

    @property
    def redoable(self) -> bool:
        return bool(self._undone)

    def redo(self) -> None:
        """Bring back what `undo` took back, if nothing else has been done since."""
        with self._changing():
            if self._undone:
                later = self._read(self._undone[-1])
                undone = self._undone[:-1]
                self._become(later)
                self._undone = undone

    def _read(self, kept: State | Entry) -> State:
        return kept if isinstance(kept, State) else self._autosave.restore(kept)

    def _restore(self) -> bool:
        """Go back to the saved work, if there is any."""
        try:
            entries, preferences, undone = self._autosave.read()
            if not entries:
                return False
            last_saved = preferences.pop("last_saved", None)
            state = self._autosave.restore(entries[-1])
            self.preferences = Preferences(**preferences)
        except DAMAGE as error:
            cause = error if isinstance(error, InputError) else repr(error)
            self.error = Message("panel.unreadable", cause=cause, folder=self._autosave.set_aside().name)
            return False
        self.state = state
        self._past = [*entries[:-1]]
        self._undone = [*undone]
        if last_saved:
            self._note_report(self.folder / PLANS / last_saved, entries)
        self.notice = Message("panel.resumed", change=self.state.record[-1])
        return True

    def _note_report(self, folder: Path, entries: list[Entry]) -> None:
        """Find out whose report it is. Version 0.1 kept only the folder that was saved last."""
        with suppress(*DAMAGE):  # the user may have moved it
            for version in self._autosave.versions_saved_in(folder, entries):
                note_folder(self.folder, version, folder)

    def _become(self, state: State) -> None:
        self._past = [*self._past, self.state][-MOST_UNDOS:]
        self._undone = []
        self.state = state
        self.notice = state.record[-1]

    @contextmanager
    def _changing(self, while_busy: bool = False) -> Iterator[State]:
        """Every change is made inside this. If it raises, nothing has changed."""
        with self.lock:
            if self.job and not while_busy:
                raise InputError(Message("panel.busy"))
            self.error = ""
            yield self.state
            self.on_change()
            try:
                self._autosave.write([*self._past, self.state], asdict(self.preferences), self._undone)
            except Exception as error:  # the change stands, and the next one tries to save it again
                self.error = Message("panel.not_kept", cause=in_words(error))
                self.on_change()
