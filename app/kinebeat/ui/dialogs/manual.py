"""The manual: the same Markdown pages that the repository holds."""

import re

from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextBlock, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QListWidget, QTextBrowser, QWidget

from kinebeat.model.resources import resource
from kinebeat.ui.dialogs.dialog import Dialog
from kinebeat.ui.theme import font, theme
from kinebeat.ui.widgets import row


def manual_pages() -> dict[str, str]:
    """Each page's file name by its title, in the order of the index."""
    index = resource("manual", "index.md").read_text("utf-8")
    return dict(re.findall(r"\[([^\]]+)\]\(([\w-]+\.md)\)", index))


class ManualDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Manual")
        self._pages = manual_pages()
        self.contents = QListWidget()
        self.contents.setSpacing(3)
        self.contents.setMaximumWidth(theme().px(200))
        self.contents.addItems(list(self._pages))
        self.browser = QTextBrowser(openLinks=False, searchPaths=[str(resource("manual"))])
        self.browser.setFont(font(1.1))
        self.browser.document().setDocumentMargin(18)
        self.browser.anchorClicked.connect(self._follow)
        self.contents.currentTextChanged.connect(self._show)
        self.fill(row(self.contents, (self.browser, 1)))
        self.resize(parent.size() * 0.85)
        self.contents.setCurrentRow(0)

    def _show(self, title: str) -> None:
        self.browser.setMarkdown(resource("manual", self._pages[title]).read_text("utf-8"))
        _typeset(self.browser.document(), 0.72 * self.width())

    def _follow(self, link: QUrl) -> None:
        names = list(self._pages.values())
        if link.path() in names:
            self.contents.setCurrentRow(names.index(link.path()))
        for block in _blocks(self.browser.document()) if link.fragment() else ():
            if (
                block.blockFormat().headingLevel()
                and block.text().lower().replace(" ", "-") == link.fragment()
            ):
                top = self.browser.document().documentLayout().blockBoundingRect(block).top()
                self.browser.verticalScrollBar().setValue(round(top))


def _blocks(document: QTextDocument) -> list[QTextBlock]:
    return [document.findBlockByNumber(number) for number in range(document.blockCount())]


def _typeset(document: QTextDocument, picture_px: float) -> None:
    """Qt's Markdown leaves pictures at full size, and no air around headings or in tables."""
    for block in _blocks(document):
        cursor, style = QTextCursor(block), block.blockFormat()
        if style.headingLevel() > 1:
            style.setTopMargin(20)
            style.setBottomMargin(6)
            cursor.setBlockFormat(style)
        cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
        if block.length() > 1 and cursor.charFormat().isImageFormat():
            picture = cursor.charFormat().toImageFormat()
            picture.setWidth(picture_px)
            cursor.setCharFormat(picture)
    for table in document.rootFrame().childFrames():
        if isinstance(table, QTextTable):
            look = table.format()
            look.setCellPadding(5)
            look.setBorderBrush(theme().border)
            look.setTopMargin(8)
            look.setBottomMargin(8)
            table.setFormat(look)
