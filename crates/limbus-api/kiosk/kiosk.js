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
 * @property {{ check: { id: string, advice: string | null } }[]} kept_failing
 * @property {string | null} error
 * @property {{ store_id: string } | null} result
 * @property {string} events_url
 * @property {string} preview_url
 */

const token = decodeURIComponent(location.hash.slice(1));

/** @type {Record<string, string>} */
const TITLES = { review: "Check the pictures", saving: "Saving", done: "Done" };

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
      ? `Saved as ${now.result.store_id}`
      : (now.kept_failing[0]?.check.advice ?? "");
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

/** @param {Enrollment} enrollment */
function follow(enrollment) {
  const events = new EventSource(enrollment.events_url);
  element("preview").setAttribute("src", enrollment.preview_url);

  // Nothing of one person may stay on the page for the next.
  const end = (done = false) => {
    events.close();
    element("preview").removeAttribute("src");
    element("pictures").replaceChildren();
    input("reference").value = "";
    if (done) return;
    document.body.dataset.phase = "idle";
    element("title").textContent = "Enrollment";
    element("message").textContent = "";
  };

  events.addEventListener("state", ({ data }) => show(JSON.parse(data)));
  events.addEventListener("guidance", ({ data }) => {
    /** @type {{ text: string, progress: number } | null} */
    const guidance = JSON.parse(data);
    if (guidance) element("message").textContent = guidance.text;
    element("progress").setAttribute("value", String(guidance?.progress ?? 0));
  });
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
  });
  if (enrollment) follow(enrollment);
};
