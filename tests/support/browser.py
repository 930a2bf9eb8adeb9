"""Headless Chromium with a touch screen, on the page of a daemon."""
import shutil
import time

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from support.stage import wait_for

PHONE, TABLET = (390, 844), (1180, 820)


class Browser:
    def __init__(self):
        options = webdriver.ChromeOptions()
        for flag in ("headless=new", "no-sandbox", "disable-gpu", "disable-dev-shm-usage",
                     "no-proxy-server", "disable-background-networking",
                     "disable-component-update"):
            options.add_argument("--" + flag)
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                       options=options)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.driver.quit()

    def open(self, url, size):
        self.driver.get("about:blank")
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": True})
        self.driver.execute_cdp_cmd("Emulation.setTouchEmulationEnabled",
                                    {"enabled": True, "maxTouchPoints": 10})
        self.driver.get(url)
        self.find("body.online main > div > *")

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def find(self, selector, text=""):
        """Waits for the first element with that text in it."""
        script = """return [...document.querySelectorAll(arguments[0])].find(
            each => !each.hidden && each.textContent.includes(arguments[1]))"""
        return wait_for(lambda: self.run(script, selector, text), f"{selector} with '{text}'", 15)

    def point(self, element, x=0.5, y=0.5):
        """Scrolls it into view, and gives a place on it."""
        box = self.run("""const box = arguments[0].getBoundingClientRect();
            if (box.top < 70 || box.bottom > innerHeight - 70 || box.left < 0 ||
                box.right > innerWidth)
                arguments[0].scrollIntoView({block: 'center', inline: 'center'});
            return arguments[0].getBoundingClientRect().toJSON()""", element)
        return box["x"] + x * box["width"], box["y"] + y * box["height"]

    def fingers(self, kind, *points):
        """`kind` is Start, Move or End."""
        self.driver.execute_cdp_cmd("Input.dispatchTouchEvent", {
            "type": "touch" + kind,
            "touchPoints": [{"x": x, "y": y, "id": i} for i, (x, y) in enumerate(points)]})

    def tap(self, selector, text="", x=0.5, y=0.5):
        self.fingers("Start", self.point(self.find(selector, text), x, y))
        self.fingers("End")

    def drag(self, selector, start, end):
        element = self.find(selector)
        self.fingers("Start", self.point(element, *start))
        self.fingers("Move", self.point(element, *end))
        time.sleep(0.2)  # or it is a fling, which the next tap would only stop
        self.fingers("End")

    def fill(self, selector, value):
        self.run("arguments[0].value = arguments[1];"
                 "arguments[0].dispatchEvent(new Event('change'))", self.find(selector), value)

    def answer(self, verb, text=None):
        """A question of the page's."""
        if text is not None:
            self.find(".veil input").send_keys(text)
        self.tap(".veil .primary", verb)

    def errors(self):
        """Of its scripts, since last asked."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["source"] != "network"]
