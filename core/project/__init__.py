"""What the user gave, its SQLite file with its history, and the links that reach it."""

from . import about, examples, paths, store, tally_versions
from .about import method_notice
from .change import Change
from .contents import POSITION, Project
from .doubts import SiteDoubts, Twins
from .drawn_sites import ARTERIAL, LOCAL, PATH, PROGRAM_FORM, STRATA, key_at, of_drawn_sites
from .frozen import FROZEN_COLUMNS, Frozen, as_published, frozen_years
from .history import ClashError, Tab, both_edits, difference
from .history_words import describe
from .joining import Disagreement, lasting_key
from .names import link_edits
from .paths import already_held, notes_on, open_paths, read_bytes
from .project_file import ProjectFile
from .records import SiteRecords, adjustments_at_sites, as_meant, decisions_at_sites, doubts_about_sites, site_records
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
    "SiteDoubts",
    "SiteRecords",
    "SnapRecord",
    "SubmissionRecord",
    "Tab",
    "Twins",
    "about",
    "adjustments_at_sites",
    "already_held",
    "as_meant",
    "as_published",
    "both_edits",
    "decisions_at_sites",
    "describe",
    "difference",
    "doubts_about_sites",
    "examples",
    "fingerprint",
    "frozen_years",
    "identity_of",
    "key_at",
    "lasting_key",
    "link_edits",
    "method_notice",
    "notes_on",
    "of_drawn_sites",
    "open_paths",
    "paths",
    "read_bytes",
    "sent_source",
    "site_records",
    "store",
    "tally_versions",
]
