// A script's messages are in the gettext catalogues too. Give `t` the English as a literal in double quotes.
import { messages } from "./messages.js";

export const language = document.documentElement.dataset.language;

// Keeps right-to-left text, such as Uyghur, from reordering the words and numbers around it.
export const isolated = (text) => (/[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefe\u202e]/.test(text) ? `\u2068${text}\u2069` : text);

export const t = (message, values = {}) =>
  (messages[language]?.[message] ?? message).replace(/\{(\w+)\}/g, (place, name) => isolated(values[name] ?? place));
