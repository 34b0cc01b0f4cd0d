"""The frame around the pages: menus, toolbar, banner and status bar."""
