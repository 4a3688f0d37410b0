// No line ends inside "71.4 ± 11.5 %", "0–800 ms" or "p = 0.073". The text itself stays the same.
const QUANTITY = /(\d[\d.]*(?:(?: ± |–)[\d.]+)? (?:%|ms|Hz|µV|s)(?!\w)|\bp [=<] [\d.]+)/;

for (const sentence of document.querySelectorAll("header li, #cautions li, #findings li")) {
  const parts = sentence.textContent.split(QUANTITY).map((text, index) =>
    index % 2 ? Object.assign(document.createElement("span"), { className: "quantity", textContent: text }) : text
  );
  sentence.replaceChildren(...parts);
}
