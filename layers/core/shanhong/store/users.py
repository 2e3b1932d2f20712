"""Users, roles, sessions and the audit log, all in the Office table."""

from shanhong.domain.audit import AuditEntry
from shanhong.domain.users import Account, Attempts, Session, UserRole
from shanhong.store.collection import Collection, Key, Place, Table

# Accounts and roles are few and seldom written, so one partition each gives a consistent list.
ALL = "all"

ACCOUNTS = Collection("account", Account, Table.OFFICE, key=lambda account: Key(ALL, account.username))
ROLES = Collection("user-role", UserRole, Table.OFFICE, key=lambda role: Key(ALL, role.id))
ATTEMPTS = Collection(
    "sign-in-attempts",
    Attempts,
    Table.OFFICE,
    key=lambda attempts: Key(attempts.username),
    forget_at=lambda attempts: attempts.lapses_at,
)
SESSIONS = Collection(
    "session",
    Session,
    Table.OFFICE,
    key=lambda session: Key(session.token_sha256),
    forget_at=lambda session: session.expires_at,
)
AUDIT = Collection(
    "audit",
    AuditEntry,
    Table.OFFICE,
    key=lambda entry: Key(entry.id),
    place=lambda entry: Place(entry.region, entry.at),
)
