/** @type {Record<string, string>} jobs for the editor to start from */
export const SAMPLES = {
  Sale: `{
  "title": "Sale 1042",
  "content": [
    {"text": "Café Aurora", "align": "center", "bold": true, "size": 2},
    {"text": "12 Harbour Street", "align": "center"},
    {"type": "rule"},
    {
      "type": "table",
      "columns": [{}, {"width": 3}, {"width": 8, "align": "right"}],
      "rows": [
        ["Flat white", "2", "€7.00"],
        ["Pão de queijo", "1", "€2.50"]
      ]
    },
    {"type": "rule"},
    {"text": "Total €9.50", "align": "right", "bold": true, "height": 2},
    {"type": "qr", "data": "https://example.com/r/1042"},
    {"text": "Thank you!", "align": "center"}
  ]
}
`,
  'Kitchen ticket': `{
  "title": "Table 12",
  "content": [
    {"text": "TABLE 12", "align": "center", "bold": true, "size": 2},
    {"type": "rule", "style": "double"},
    {"text": "2 Grilled sea bass", "height": 2},
    {"text": "NO BUTTER: allergy", "bold": true, "color": "red"},
    {"text": "1 Mushroom risotto", "height": 2}
  ]
}
`,
  Languages: `{
  "title": "Languages",
  "content": [
    "Obrigado, dziękuję, teşekkürler",
    "Спасибо, ευχαριστώ",
    "谢谢, ありがとう",
    "شكرا"
  ]
}
`,
  Barcodes: `{
  "title": "Barcodes",
  "content": [
    {"type": "barcode", "symbology": "ean13", "data": "400638133393"},
    {"type": "feed"},
    {"type": "barcode", "symbology": "code128", "data": "R-1042"},
    {"type": "feed"},
    {"type": "qr", "data": "https://example.com", "module": "1mm"}
  ]
}
`,
};
