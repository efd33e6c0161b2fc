// @ts-check
// An example client. Open it as /kiosk/#TOKEN: a browser sends the part after # to no server.

/**
 * @typedef {{ step: string, label: string, capture: { picture_url: string } | null }} Step
 * @typedef {object} Enrollment
 * @property {string} id
 * @property {string} phase
 * @property {string | null} step
 * @property {Step[]} steps
 * @property {{ detail: string } | null} trouble
 * @property {{ check: { id: string }, public_text: string | null }[]} kept_failing
 * @property {string | null} error
 * @property {{ receipt: string } | null} result
 * @property {string} events_url
 * @property {string} preview_url
 */

const token = decodeURIComponent(location.hash.slice(1));

/** @type {Record<string, string>} */
const TITLES = { review: "Check the pictures", saving: "Saving", done: "Done" };
const RECEIPT_MILLISECONDS = 60_000;

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
const input = (id) => /** @type {HTMLInputElement} */ (element(id));

/**
 * Shows a refusal on the page, and returns null for it.
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<Enrollment | null>}
 */
async function call(method, path, body) {
  element("error").textContent = "";
  try {
    const headers = { Authorization: `Bearer ${token}`, "Content-Type": "application/json" };
    const response = await fetch(`/v1/enrollments${path}`, { method, headers, body: JSON.stringify(body) });
    const answer = response.status === 204 ? null : await response.json();
    if (response.ok) return answer;
    element("error").textContent = answer.error;
  } catch {
    element("error").textContent = "The station does not answer.";
  }
  return null;
}

/**
 * @param {string} id
 * @param {Step} step
 */
function figure(id, { step, label, capture }) {
  const picture = Object.assign(new Image(), { src: capture?.picture_url, alt: label });
  const retake = Object.assign(document.createElement("button"), { textContent: `Retake: ${label}` });
  retake.onclick = () => call("POST", `/${id}/retake`, { step });
  const result = document.createElement("figure");
  result.append(picture, retake);
  return result;
}

/** @param {Enrollment} now */
function show(now) {
  document.body.dataset.phase = now.phase;
  element("title").textContent = now.steps.find(({ step }) => step === now.step)?.label ?? TITLES[now.phase];
  element("error").textContent = now.error ?? now.trouble?.detail ?? "";
  if (now.phase !== "capturing") {
    element("message").textContent = now.result
      ? `Your receipt code is ${now.result.receipt}`
      : (now.kept_failing[0]?.public_text ?? "");
  }
  const taken = now.steps.filter(({ capture }) => capture && !now.step);
  element("pictures").replaceChildren(...taken.map((step) => figure(now.id, step)));
  // A pair that fails together may be the fault of the eye that was taken first.
  const asPair = ["eye_order", "same_side", "pair_upright"].includes(now.kept_failing[0]?.check.id);
  const otherEye = now.step === "left_eye" ? "right_eye" : "left_eye";
  element("again").onclick = () => call("POST", `/${now.id}/retake`, { step: asPair ? otherEye : now.step });
  element("confirm").onclick = () => call("POST", `/${now.id}/confirm`);
  element("cancel").onclick = () => call("DELETE", `/${now.id}`);
}

/**
 * Shows where the head should be.
 * @param {{ width: number, height: number, outline: { target: Record<string, number> | null } } | null} live
 */
function drawGuide(live) {
  const { x = 0, y = 0, width = 0, height = 0 } = live?.outline.target ?? {};
  element("overlay").setAttribute("viewBox", `0 0 ${live?.width ?? 1} ${live?.height ?? 1}`);
  const oval = { cx: x + width / 2, cy: y + height / 2, rx: width / 2, ry: height / 2 };
  for (const [name, value] of Object.entries(oval)) element("guide").setAttribute(name, String(value));
}

function welcome() {
  document.body.dataset.phase = "idle";
  element("title").textContent = "Enrollment";
  element("message").textContent = "";
}

/** @param {Enrollment} enrollment */
function follow(enrollment) {
  const events = new EventSource(enrollment.events_url);
  sessionStorage.setItem("enrollment", enrollment.id);
  element("preview").setAttribute("src", enrollment.preview_url);

  // Nothing of one person may stay on the page for the next.
  const end = (done = false) => {
    events.close();
    element("preview").removeAttribute("src");
    element("pictures").replaceChildren();
    input("reference").value = "";
    const timer = setTimeout(welcome, done ? RECEIPT_MILLISECONDS : 0);
    element("finish").onclick = () => {
      clearTimeout(timer);
      welcome();
    };
  };

  events.addEventListener("state", ({ data }) => show(JSON.parse(data)));
  events.addEventListener("guidance", ({ data }) => {
    /** @type {{ public_text: string, progress: number } | null} */
    const guidance = JSON.parse(data);
    if (guidance) element("message").textContent = guidance.public_text;
    element("progress").setAttribute("value", String(guidance?.progress ?? 0));
  });
  events.addEventListener("checks", ({ data }) => drawGuide(JSON.parse(data)));
  events.addEventListener("end", ({ data }) => end(JSON.parse(data).reason === "done"));
  events.onerror = () => {
    end();
    element("error").textContent = "The connection to the station was lost.";
  };
}

element("start").onsubmit = async (event) => {
  event.preventDefault();
  const enrollment = await call("POST", "", {
    reference: input("reference").value,
    practice: input("practice").checked,
    consent: { text: element("consent").innerText, language: document.documentElement.lang },
  });
  if (enrollment) follow(enrollment);
};

// After a reload, go on with this tab's enrollment if the station still holds it.
const earlier = sessionStorage.getItem("enrollment");
const resumed = earlier && (await call("GET", `/${earlier}`));
if (resumed) follow(resumed);
else element("error").textContent = "";
