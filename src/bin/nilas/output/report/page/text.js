// Elements, numbers and dates. Strings only ever become text nodes, so they cannot be markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {(Node | string)[]} children
 */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/**
 * @template {Element} Kind
 * @param {string} selector @param {new () => Kind} kind
 */
function select(selector, kind) {
  const found = document.querySelector(selector);
  if (found instanceof kind) return found;
  throw new Error(`the page has no ${selector}`);
}

/** @param {string} selector */
const part = (selector) => select(selector, HTMLElement);

/** A number to at most `digits` significant figures. @param {number | null} value */
function figure(value, digits = 3) {
  if (value === null || !Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  const options =
    size >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  const text =
    size > 0 && size < 1e-4
      ? size.toExponential(digits - 1)
      : size.toLocaleString("en-GB", options);
  return value < 0 ? `−${text}` : text;
}

/** Such as 2014-04-27 12:00. @param {number | null} time */
function dateAndTime(time) {
  const date = new Date(Math.round(time ?? NaN) * 1000);
  return Number.isNaN(date.getTime()) ? "–" : date.toISOString().slice(0, 16).replace("T", " ");
}

/** The smallest of 1, 2 and 5 times a power of ten that is at least `least`. @param {number} least */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least * (1 - 1e-9)) ?? 10);
}

/** The multiples of `step` from `low` to `high`. @param {number} low @param {number} high @param {number} step */
function multiples(low, high, step) {
  const first = Math.ceil(low / step - 1e-9);
  return Array.from(
    { length: Math.floor(high / step + 1e-9) - first + 1 },
    (_, i) => (first + i) * step,
  );
}

/** At most `most` + 1 round values. @param {number} low @param {number} high @param {number} most */
const ticks = (low, high, most) => multiples(low, high, roundStep((high - low) / most));
