"""What the user gave, its SQLite file with its history, and the links that reach it."""

from . import about, examples, paths, store, tally_versions
from .about import method_notice
from .change import Change
from .contents import POSITION, Disagreement, Project, lasting_key
from .drawn_sites import ARTERIAL, LOCAL, PATH, PROGRAM_FORM, STRATA, key_at, of_drawn_sites
from .frozen import FROZEN_COLUMNS, Frozen, as_published, frozen_years
from .history import ClashError, Tab, both_edits, difference
from .history_words import describe
from .paths import already_held, notes_on, open_paths, read_bytes
from .project_file import ProjectFile
from .saved_types import APART, CONFLICT, MERGE, SNAP, SUBMISSION, TYPED_COUNT, SnapRecord, SubmissionRecord
from .tally_versions import Fingerprint, fingerprint, identity_of, sent_source

__all__ = [
    "APART",
    "ARTERIAL",
    "CONFLICT",
    "FROZEN_COLUMNS",
    "LOCAL",
    "MERGE",
    "PATH",
    "POSITION",
    "PROGRAM_FORM",
    "SNAP",
    "STRATA",
    "SUBMISSION",
    "TYPED_COUNT",
    "Change",
    "ClashError",
    "Disagreement",
    "Fingerprint",
    "Frozen",
    "Project",
    "ProjectFile",
    "SnapRecord",
    "SubmissionRecord",
    "Tab",
    "about",
    "already_held",
    "as_published",
    "both_edits",
    "describe",
    "difference",
    "examples",
    "fingerprint",
    "frozen_years",
    "identity_of",
    "key_at",
    "lasting_key",
    "method_notice",
    "notes_on",
    "of_drawn_sites",
    "open_paths",
    "paths",
    "read_bytes",
    "sent_source",
    "store",
    "tally_versions",
]
