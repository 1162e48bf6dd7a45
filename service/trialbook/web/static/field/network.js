// Requests over a weak signal: they give up in time, and never throw.
const PATIENCE_MS = 15000;
const PHOTO_PATIENCE_MS = 180000;

// The status and JSON of an answer; status 0 if none came, or if something else, such as a Wi-Fi portal, answered.
export async function ask(url, options = {}, patience = PATIENCE_MS) {
  const control = new AbortController();
  const timer = setTimeout(() => control.abort(), patience);
  try {
    const response = await fetch(url, { ...options, cache: "no-store", signal: control.signal });
    return { status: response.status, body: await response.json() };
  } catch {
    return { status: 0, body: null };
  } finally {
    clearTimeout(timer);
  }
}

// `body` goes as JSON, or as it is if it is a photo's bytes.
export function post(url, body, { csrf, key, language }) {
  const isPhoto = body instanceof ArrayBuffer;
  const headers = { "Content-Type": isPhoto ? "image/jpeg" : "application/json", ...(key ? { Authorization: `Bearer ${key}` } : { "X-CSRF-Token": csrf }) };
  if (language) headers["Accept-Language"] = language;
  return ask(url, { method: "POST", headers, body: isPhoto ? body : JSON.stringify(body) }, isPhoto ? PHOTO_PATIENCE_MS : PATIENCE_MS);
}

export const isRefusal = ({ status, body }) =>
  [400, 403, 404, 409, 413, 422].includes(status) && body?.code && !["csrf_failed", "incomplete_body"].includes(body.code);

// What a failed request says of the link to the server.
export const failedLink = ({ status }) => (status === 401 ? "signed-out" : "offline");
