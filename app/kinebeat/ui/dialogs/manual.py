"""The manual: the same Markdown pages that the repository holds."""

import re
from itertools import product

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QFont,
    QImage,
    QKeySequence,
    QShortcut,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextTable,
    QTextTableCell,
)
from PySide6.QtWidgets import QLineEdit, QListWidget, QTextBrowser, QToolTip

from kinebeat.model.folders import resource
from kinebeat.ui.dialogs.dialog import Dialog
from kinebeat.ui.parts.theme import font, theme
from kinebeat.ui.parts.widgets import frame, row, stack
from kinebeat.ui.workspace import Workspace

_CONTENTS_PX = 200
_MARGIN_PX = 18


def _pages() -> dict[str, str]:
    """Each page's text by its file name, in the order of the index."""
    names = re.findall(r"\]\(([\w-]+\.md)\)", resource("manual", "index.md").read_text("utf-8"))
    return {name: resource("manual", name).read_text("utf-8") for name in names}


class ManualDialog(Dialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window, "Manual")
        self._pages = _pages()
        self.search = QLineEdit(placeholderText="Find (Enter for the next)")
        self.search.returnPressed.connect(self._find)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        self.contents = QListWidget()
        self.contents.setSpacing(3)
        self.contents.setWordWrap(True)
        self.contents.addItems([text.partition("\n")[0].lstrip("# ") for text in self._pages.values()])
        self._side = frame(stack(self.search, self.contents))
        self.browser = QTextBrowser(openLinks=False)
        self.browser.document().setDocumentMargin(_MARGIN_PX)
        self.browser.anchorClicked.connect(self._follow)
        self.fill(row(self._side, (self.browser, 1)))
        self.resize(workspace.window.size() * 0.85)
        self.contents.currentRowChanged.connect(self._show)
        self.contents.setCurrentRow(0)
        workspace.restyled.connect(self._show)

    def _show(self) -> None:
        self._side.setFixedWidth(theme().px(_CONTENTS_PX))
        self.browser.setFont(font(1.1))
        self.browser.setMarkdown(list(self._pages.values())[self.contents.currentRow()])
        picture_px = self.width() - self._side.width() - 5 * _MARGIN_PX
        _typeset(self.browser.document(), picture_px, self.devicePixelRatioF())
        self.browser.moveCursor(QTextCursor.MoveOperation.Start)

    def _find(self) -> None:
        """Go to the next place with the words, on this page or on those that follow."""
        words, texts, at = self.search.text(), list(self._pages.values()), self.contents.currentRow()
        if not words or self.browser.find(words):
            return
        for number in (*range(at + 1, len(texts)), *range(at + 1)):
            if words.lower() in texts[number].lower():
                self.contents.setCurrentRow(number)
                self.browser.moveCursor(QTextCursor.MoveOperation.Start)
                if self.browser.find(words):
                    return
        QToolTip.showText(self.search.mapToGlobal(self.search.rect().bottomLeft()), "Not in the manual")

    def _follow(self, link: QUrl) -> None:
        if link.path() in self._pages:
            self.contents.setCurrentRow(list(self._pages).index(link.path()))
        for block in _blocks(self.browser.document()):
            anchor = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and anchor == link.fragment():
                top = self.browser.document().documentLayout().blockBoundingRect(block).top()
                self.browser.verticalScrollBar().setValue(round(top))


def _blocks(document: QTextDocument) -> list[QTextBlock]:
    return [document.findBlockByNumber(number) for number in range(document.blockCount())]


def _typeset(document: QTextDocument, picture_px: int, ratio: float) -> None:
    """Qt's Markdown leaves no air around headings, no shade behind code and no rules in tables."""
    whole = QTextCursor(document)
    whole.beginEditBlock()
    for block in _blocks(document):
        cursor, style = QTextCursor(block), block.blockFormat()
        if style.headingLevel() > 1:
            style.setTopMargin(20)
            style.setBottomMargin(6)
        if style.hasProperty(QTextFormat.Property.BlockCodeFence):
            style.setBackground(theme().window)
            style.setNonBreakableLines(False)
        cursor.setBlockFormat(style)
        cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
        if block.length() > 1 and cursor.charFormat().isImageFormat():
            _fit_picture(document, cursor.charFormat().toImageFormat().name(), picture_px, ratio)
    for table in document.rootFrame().childFrames():
        if isinstance(table, QTextTable):
            _rule(table)
    whole.endEditBlock()


def _fit_picture(document: QTextDocument, name: str, width_px: int, ratio: float) -> None:
    """Qt would shrink it by dropping pixels."""
    picture = QImage(resource("manual", name))
    picture = picture.scaledToWidth(round(width_px * ratio), Qt.TransformationMode.SmoothTransformation)
    picture.setDevicePixelRatio(ratio)
    document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), picture)


def _rule(table: QTextTable) -> None:
    look = table.format()
    look.setCellPadding(5)
    look.setBorder(0)
    look.setTopMargin(8)
    look.setBottomMargin(8)
    table.setFormat(look)
    for line, column in product(range(table.rows()), range(table.columns())):
        cell = table.cellAt(line, column)
        style = cell.format().toTableCellFormat()
        style.setBottomBorder(1)
        style.setBottomBorderStyle(look.BorderStyle.BorderStyle_Solid)
        style.setBottomBorderBrush(theme().border if line else theme().muted)
        cell.setFormat(style)
        if line == 0:
            _head(cell)


def _head(cell: QTextTableCell) -> None:
    """Qt leaves a heading plain if it holds code, and starts it on a second line after a block of code."""
    cursor, bold = cell.firstCursorPosition(), QTextCharFormat()
    cursor.setPosition(cell.lastPosition(), QTextCursor.MoveMode.KeepAnchor)
    bold.setFontWeight(QFont.Weight.Bold)
    cursor.insertText(cursor.selectedText().strip(), bold)
