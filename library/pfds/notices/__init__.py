"""Every warning and refusal is a `Notice`: a code, a field, a sentence and remedies.

    catalogue   the sentences, by code          remedies    the changes that a notice can offer
    wording     how a door says a notice        collector   where warnings go

No code reads a sentence. It branches on `code`, and a door words a notice from its `parts`.
"""

from pfds.notices.collector import collecting, note, tentative, warn
from pfds.notices.record import Notice, Remedy
from pfds.notices.sentences import notice

__all__ = ["Notice", "Remedy", "collecting", "note", "notice", "tentative", "warn"]
