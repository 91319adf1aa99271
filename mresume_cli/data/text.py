from mresume_cli.data.files import read_text as read_text
