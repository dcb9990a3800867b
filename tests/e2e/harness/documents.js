import { execFileSync } from 'node:child_process';

import { PNG } from 'pngjs';

/** A PDF with a page for each list of lines, in 9-point Courier. Sizes are in points. */
export function textPdf(pages, { width = 595, height = 842, left = 150, top = 200 } = {}) {
  const objects = [
    '<</Type/Catalog/Pages 2 0 R>>',
    `<</Type/Pages/Count ${pages.length}/Kids[${pages.map((_, index) => `${4 + 2 * index} 0 R`).join(' ')}]>>`,
    '<</Type/Font/Subtype/Type1/BaseFont/Courier>>',
    ...pages.flatMap((lines, index) => {
      const text = `BT /F 9 Tf 11 TL ${left} ${height - top} Td ${lines.map((line) => `(${line})'`).join(' ')} ET`;
      const page = `/Parent 2 0 R/MediaBox[0 0 ${width} ${height}]/Resources<</Font<</F 3 0 R>>>>`;
      return [
        `<</Type/Page${page}/Contents ${5 + 2 * index} 0 R>>`,
        `<</Length ${text.length}>>stream\n${text}\nendstream`,
      ];
    }),
  ];
  let file = '%PDF-1.4\n';
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  objects.forEach((object, index) => {
    table += `${String(file.length).padStart(10, '0')} 00000 n \n`;
    file += `${index + 1} 0 obj\n${object}\nendobj\n`;
  });
  return Buffer.from(
    `${file}${table}trailer<</Size ${objects.length + 1}/Root 1 0 R>>\nstartxref\n${file.length}\n%%EOF\n`,
  );
}

export const smallJpeg = () =>
  execFileSync('pdftoppm', ['-jpeg', '-r', '144', '-'], {
    input: textPdf([['Photo']], { width: 60, height: 30, left: 5, top: 5 }),
  });

/** A white page of 8-bit PWG raster at 203 dpi, with a black box. */
export function boxRaster({ width, height }, box) {
  const header = Buffer.alloc(1796);
  header.write('PwgRaster');
  const fields = { 276: 203, 280: 203, 372: width, 376: height, 384: 8, 388: 8, 392: width, 400: 18, 420: 1 };
  for (const [offset, value] of Object.entries(fields)) header.writeUInt32BE(value, Number(offset));
  const run = (count, shade) => (count > 0 ? [Math.min(count, 128) - 1, shade, ...run(count - 128, shade)] : []);
  const rows = (count, row) => (count > 0 ? [Math.min(count, 256) - 1, ...row, ...rows(count - 256, row)] : []);
  const inked = [...run(box.left, 255), ...run(box.width, 0), ...run(width - box.left - box.width, 255)];
  const white = run(width, 255);
  const body = [...rows(box.top, white), ...rows(box.height, inked), ...rows(height - box.top - box.height, white)];
  return Buffer.concat([Buffer.from('RaS2'), header, Buffer.from(body)]);
}

/** For each row of a preview that has ink, where that begins and how many strokes cross the row. */
export function inkByRow(png) {
  const { width, height, data } = PNG.sync.read(png);
  const rows = Array.from({ length: height }, (_, y) =>
    Array.from({ length: width }, (_, x) => (data[4 * (y * width + x)] < 100 ? '#' : ' ')).join(''),
  );
  return rows.filter((row) => row.trim()).map((row) => ({ left: row.indexOf('#'), strokes: row.match(/#+/g).length }));
}
