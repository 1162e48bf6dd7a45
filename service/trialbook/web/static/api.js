// Calls to the JSON API as the signed-in person.
import { language, t } from "./words.js";

// Carries the server's problem document, or one of ours when no answer came.
export class Refusal extends Error {
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

// `body` is sent as JSON, or as its bytes if it is a file.
export async function call(method, url, body, moreHeaders = {}, signal = null) {
  const isFile = body instanceof Blob;
  const headers = {
    "Accept-Language": language,
    "Content-Type": isFile ? "application/octet-stream" : "application/json",
    "X-CSRF-Token": document.querySelector("meta[name=csrf-token]")?.content ?? "",
    ...moreHeaders,
  };
  let response, answer;
  try {
    response = await fetch(url, { method, headers, signal, body: isFile ? body : JSON.stringify(body) });
    answer = response.status === 204 ? null : await response.json();
  } catch {
    throw new Refusal({
      detail: t("The server did not answer. Check the connection and try again."),
    });
  }
  if (!response.ok) throw new Refusal(answer);
  return answer;
}
