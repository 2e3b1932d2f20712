"""The files that belong to an alert: carried inline, or uploaded after it."""

from dataclasses import dataclass

from shanhong.domain.access import Principal, Role
from shanhong.domain.alerts.message import Alert, Resource
from shanhong.domain.errors import ConflictError, ForbiddenError, InvalidError, NotFoundError, TooLargeError
from shanhong.domain.findings import quoted
from shanhong.domain.messages import MAX_BODY_BYTES, Message
from shanhong.domain.warnings import HazardWarning
from shanhong.formats.alerts.names import attachment_names
from shanhong.formats.alerts.resources import sha1_of
from shanhong.store import alerts as store


@dataclass(frozen=True)
class Attachment:
    name: str
    resource: Resource
    digest: str
    number: int

    def size(self) -> int | None:
        """None until the hub holds the file."""
        return store.attachment_size(self.digest, self.number)

    def content(self) -> bytes:
        if (content := store.attachment(self.digest, self.number)) is None:
            raise NotFoundError(f"附件 {self.name} 尚未上传", f"{self.name} has not been uploaded")
        return content


def listed(alert: Alert, digest: str) -> list[Attachment]:
    alert = alert.without_content()
    named = enumerate(zip(attachment_names(alert), alert.resources, strict=True), 1)
    return [Attachment(name, resource, digest, number) for number, (name, resource) in named]


def of_message(message: Message, alerts: tuple[Alert, ...]) -> list[Attachment]:
    source = message.sender.name
    return [
        each for alert in alerts if alert.resources for each in listed(alert, store.digest_of(source, alert))
    ]


def of_warning(warning: HazardWarning) -> list[Attachment]:
    digest = warning.details.get("digest")
    return listed(store.kept(digest), digest) if digest else []


def find(attachments: list[Attachment], name: str) -> Attachment:
    """By its standard name, or by the sender's own if no other shares it."""
    found = [each for each in attachments if each.name.casefold() == name.casefold()]
    found = found or [each for each in attachments if each.resource.description == name]
    if len(found) != 1:
        known = ", ".join(each.name for each in attachments) or "-"
        raise NotFoundError(
            f"这条预警没有名为 {quoted(name, 100)} 的附件；它的附件：{known}",
            f"the alert lists no attachment {quoted(name, 100)}; it lists: {known}",
        )
    return found[0]


def upload(message: Message, attachment: Attachment, content: bytes, caller: Principal) -> None:
    if caller.role is not Role.ADMIN and caller.name != message.sender.name:
        raise ForbiddenError(
            "只有发布这条预警的来源可以上传附件", "only the alert's own source may upload its files"
        )
    if not content:
        raise InvalidError(
            "请求体为空；请把文件作为请求体发送", "the body is empty; send the file as the body"
        )
    if len(content) > MAX_BODY_BYTES:
        raise TooLargeError(
            "附件超过 4 MB 上限；请压缩后上传", "the file is past the limit of 4 MB; make it smaller"
        )
    actual, stated = sha1_of(content), attachment.resource.sha1
    if stated not in ("", actual):
        raise InvalidError(
            f"文件的 SHA-1 为 {actual}，与预警中的 digest {stated} 不符；请上传原文件",
            f"the file's SHA-1 is {actual}, but the alert's digest is {stated}; upload the original",
        )
    held = store.attachment(attachment.digest, attachment.number)
    if held not in (None, content):
        raise ConflictError(
            "已保存了内容不同的同名附件；如需更换请发布 Update",
            "a different file is already kept under this name; send an Update to replace it",
        )
    if held is None:
        store.put_attachment(attachment.digest, attachment.number, content)
