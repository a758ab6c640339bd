"""As much of a browser as it takes to keep cookies, follow redirects and post a page's own forms."""

from dataclasses import dataclass
from html.parser import HTMLParser
from urllib.parse import parse_qs, urlencode, urlsplit

from tests.support import secrets_seen
from tests.support.world import PASSWORD


class _Document(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements, self.forms, self.words = [], [], []
        self._form, self._select = {}, None
        self.feed(html)

    def handle_starttag(self, tag, pairs):
        attributes = dict(pairs)
        self.elements.append((tag, attributes))
        if tag == "form":
            self._form = {"action": attributes.get("action")}
            if attributes.get("method") == "post":
                self.forms.append(self._form)
        elif tag == "input" and "name" not in attributes:
            pass
        elif tag == "input" and attributes["type"] == "checkbox":
            self._form.setdefault(attributes["name"], []).extend([attributes["value"]] * ("checked" in attributes))
        elif tag == "input" and (attributes["type"] != "radio" or "checked" in attributes):
            self._form[attributes["name"]] = attributes.get("value", "")
        elif tag == "select":
            self._select = attributes["name"]
        elif tag == "option" and ("selected" in attributes or self._select not in self._form):
            self._form[self._select] = attributes["value"]

    def handle_endtag(self, tag):
        if tag == "form":
            self._form = {}

    def handle_data(self, data):
        self.words += data.split()


@dataclass
class Page:
    visitor: "Visitor"
    url: str
    answer: object

    def __post_init__(self):
        document = _Document(self.answer.body.decode())
        self.status, self.elements, self.forms = self.answer.status, document.elements, document.forms
        self.text = " ".join(document.words)
        self.secret = self.answer.body.decode().partition('id="secret">')[2].partition("<")[0]
        secrets_seen.note({"key": self.secret})

    @property
    def offers(self):
        """What its forms do, but for those of the sidebar."""
        return {form["do"] for form in self.forms if not form["action"]} | {do for do, _ in self._dialog_links}

    @property
    def _dialog_links(self):
        queries = ((link, parse_qs(urlsplit(link).query)) for link in self.links)
        return {(query["open"][0], query.get("target", [""])[0]): link for link, query in queries if "open" in query}

    def opening(self, do, target):
        """The page with that dialog on it, which may take following a link."""
        link = self._dialog_links.get((do, target))
        return self.visitor.get(link) if link and link != self.url else self

    @property
    def links(self):
        return {attributes["href"] for tag, attributes in self.elements if tag == "a"}

    @property
    def leaves_for(self):
        """The other site that a browser would go on to by itself."""
        refreshes = (each["content"] for _, each in self.elements if each.get("http-equiv") == "refresh")
        return self.answer.headers.get("location") or next((each.partition("url=")[2] for each in refreshes), None)

    @property
    def invalid(self):
        return [attributes["name"] for _, attributes in self.elements if attributes.get("aria-invalid")]

    def form(self, do, target=""):
        (form,) = (each for each in self.forms if (each["do"], each["target"]) == (do, target))
        return form

    def submit(self, do, target="", **typed):
        page = self.opening(do, target)
        fields = page.form(do, target) | typed
        return self.visitor.post(fields.pop("action") or page.url, fields)


class Visitor:
    def __init__(self, api):
        self.transport = api.transport
        self.cookies, self.headers = {}, {}

    def signed_in(self, person):
        page = self.get("/dashboard/login").submit("login", email=person.email, password=PASSWORD)
        assert page.status == 200, page.text
        return self

    def holding(self, person):
        """Signed in with the session that the person already has."""
        self.cookies["__Host-tenantry_session"] = person.credential
        return self

    def get(self, url):
        return self.send("GET", url)

    def post(self, url, fields, follow=True):
        return self.send("POST", url, urlencode(fields, doseq=True).encode(), follow)

    def send(self, method, url, body=b"", follow=True):
        cookies = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        answer = self.transport(method, url, {"cookie": cookies, **self.headers}, body)
        for cookie in answer.cookies:
            name, _, value = cookie.partition(";")[0].partition("=")
            self.cookies[name] = value
        stays = answer.status == 303 and answer.headers["location"].startswith("/")
        return self.get(answer.headers["location"]) if follow and stays else Page(self, url, answer)
