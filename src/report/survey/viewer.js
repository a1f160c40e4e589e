// Zooms, pans and picks on the sheets of a site's report. All figures come from the page's own tables.
(() => {
  'use strict';
  const viewer = document.getElementById('viewer');
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const numbers = text => text.split(' ').map(Number);

  function add(parent, tag, attributes = {}, text = '') {
    const svg = tag === 'svg' || parent instanceof SVGElement;
    const element = svg ? document.createElementNS(viewer.querySelector('svg').namespaceURI, tag)
                        : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return parent.appendChild(element);
  }

  // A row for the links file is copied by a click. Where the browser forbids that, the click still selects it.
  document.addEventListener('click', event => {
    const row = event.target.closest('code.row');
    if (!row) return;
    navigator.clipboard?.writeText(row.textContent + '\n').then(() => {
      for (const other of all('.copied')) other.classList.remove('copied');
      row.classList.add('copied');
    }, () => {});
  });

  if (!viewer) return;
  const stage = viewer.querySelector('.sheets'), card = document.getElementById('card');
  const MARGIN = 22, CLOSEST = 0.15, PRINT_WIDTH = 760, PRINT_HEIGHT = 900;

  // ---- Sheets. A view is the point at the centre, and k, the length of a screen pixel.

  const sheets = all('.sheet').map(figure => {
    const map = figure.querySelector('.map'), paper = map.parentNode;
    const marks = all('.mark', map).map(element => {
      const {e: x, f: y} = element.transform.baseVal[0].matrix;
      return {element, x, y, text: element.querySelector('text')};
    });
    let [left, top, right, bottom] = numbers(map.getAttribute('viewBox'));
    right += left, bottom += top;
    for (const {x, y} of marks) {
      left = Math.min(left, x), right = Math.max(right, x), top = Math.min(top, y), bottom = Math.max(bottom, y);
    }
    const toMap = figure.dataset.map && new DOMMatrix(numbers(figure.dataset.map));
    return {...figure.dataset, figure, map, paper, marks, toMap, left, top, right, bottom,
            overlay: add(paper, 'svg', {class: 'frame', 'aria-hidden': true})};
  });
  const views = new Map();  // by frame, which all plans share; none while the whole sheet is shown
  let sheet = sheets[0], picked = null;

  const size = () => [sheet.paper.clientWidth, sheet.paper.clientHeight];
  const whole = (of, [width, height]) => ({
    x: (of.left + of.right) / 2, y: (of.top + of.bottom) / 2,
    k: Math.max((of.right - of.left) / (width - 2 * MARGIN), (of.bottom - of.top) / (height - 2 * MARGIN))});
  const view = () => views.get(sheet.frame) ?? whole(sheet, size());

  function roundDown(value) {
    const power = 10 ** Math.floor(Math.log10(value));
    return Number((power * [5, 2, 1].find(step => step * power <= value * 1.0001)).toPrecision(1));
  }

  // Lines of equal easting and northing, each named where it comes onto the paper.
  function drawGrid(of, toScreen, k, width, height) {
    const fromMap = toScreen.multiply(of.toMap.inverse()), toMap = fromMap.inverse();
    const corners = [[0, 0], [width, 0], [0, height], [width, height]].map(([x, y]) => toMap.transformPoint({x, y}));
    const step = roundDown(280 * k / of.scale), decimals = Math.max(0, -Math.floor(Math.log10(step)));
    for (const [axis, other, name] of [['x', 'y', 'E'], ['y', 'x', 'N']]) {
      const values = corners.map(corner => corner[axis]), across = corners.map(corner => corner[other]);
      for (let i = Math.ceil(Math.min(...values) / step); i * step < Math.max(...values); ++i) {
        const [a, b] = [Math.min(...across), Math.max(...across)]
            .map(end => fromMap.transformPoint({[axis]: i * step, [other]: end}));
        add(of.overlay, 'path', {class: 'grid', d: `M${a.x} ${a.y}L${b.x} ${b.y}`});
        const steep = Math.abs(b.y - a.y) > Math.abs(b.x - a.x);
        const share = steep ? (4 - a.y) / (b.y - a.y) : (width - 4 - a.x) / (b.x - a.x);
        const x = a.x + share * (b.x - a.x), y = a.y + share * (b.y - a.y);
        if (steep ? x < 70 || x > width - 110 : y < 100 || y > height - 20) continue;
        add(of.overlay, 'text', {class: 'grid-label', x, y: y + (steep ? 9 : -3), 'text-anchor': steep ? 'middle' : 'end'},
            `${name} ${(i * step).toFixed(decimals)}`);
      }
    }
  }

  function drawCompass(of, width) {
    for (const [name, angle] of (of.axes ? of.axes.split(',') : []).map(axis => axis.split(' '))) {
      const arrow = add(of.overlay, 'g', {class: 'compass', transform: `translate(${width - 48} 50) rotate(${angle})`});
      add(arrow, 'path', name === 'N' ? {d: 'M0-22L8 14L0 8L-8 14Z', fill: '#1c2530', stroke: '#fff'}
                                      : {d: 'M0 0V-24m-3 5l3-5l3 5', class: 'rule'});
      add(arrow, 'text', {transform: `translate(0 -33) rotate(${-angle})`, y: 4, 'text-anchor': 'middle',
                          'font-weight': 600}, name);
    }
  }

  // Each name goes above, below or beside its mark, wherever it covers nothing; else it waits for a closer view.
  function placeNames(of, toScreen) {
    const named = of.marks.filter(mark => mark.element.dataset.mark);
    const spots = new Map(named.map(mark => [mark, toScreen.transformPoint({x: mark.x, y: mark.y})]));
    const taken = [...spots.values()].map(({x, y}) => [x - 6, y - 6, x + 6, y + 6]);
    const rank = ({element}) =>
        ['picked', 'beside', 'station', 'point', 'place', 'elsewhere'].findIndex(name => element.classList.contains(name));
    for (const mark of named.sort((a, b) => rank(a) - rank(b))) {
      const {x, y} = spots.get(mark), half = 3.7 * mark.text.textContent.length + 1;
      const box = ([dx, dy]) => [x + dx - half, y + dy - 10, x + dx + half, y + dy + 2];
      const free = ([left, top, right, bottom]) =>
          !taken.some(other => left < other[2] && other[0] < right && top < other[3] && other[1] < bottom);
      const offset = [[0, -12], [0, 21], [half + 11, 4], [-half - 11, 4]].find(shift => free(box(shift)));
      mark.element.classList.toggle('crowded', !offset && rank(mark) > 0);
      mark.text.setAttribute('x', offset?.[0] ?? 0);
      mark.text.setAttribute('y', offset?.[1] ?? -12);
      if (offset) taken.push(box(offset));
    }
  }

  function draw(of = sheet, {x, y, k} = view(), [width, height] = size()) {
    if (!(k > 0 && width > 0)) return;
    const left = x - k * width / 2, top = y - k * height / 2;
    const toScreen = new DOMMatrix([1 / k, 0, 0, 1 / k, -left / k, -top / k]);
    of.map.setAttribute('viewBox', `${left} ${top} ${k * width} ${k * height}`);
    of.map.style.setProperty('--k', k);
    of.overlay.setAttribute('viewBox', `0 0 ${width} ${height}`);
    of.overlay.replaceChildren();
    if (of.toMap) drawGrid(of, toScreen, k, width, height);
    drawCompass(of, width);
    const length = roundDown(150 * k / of.scale);
    add(of.overlay, 'path', {class: 'rule', d: `M14 ${height - 17}v6h${length * of.scale / k}v-6`});
    add(of.overlay, 'text', {class: 'length', x: 20, y: height - 17}, `${length} ${of.unit}`);
    placeNames(of, toScreen);
  }

  function look({x, y, k}) {
    const within = (value, low, high) => Math.min(Math.max(value, low), high);
    views.set(sheet.frame, {x: within(x, sheet.left, sheet.right), y: within(y, sheet.top, sheet.bottom), k});
    draw();
  }

  function fit() {
    views.delete(sheet.frame);
    draw();
  }

  function pan(dx, dy) {
    const {x, y, k} = view();
    look({x: x + dx * k, y: y + dy * k, k});
  }

  // About a point that is given in pixels from the centre.
  function zoom(factor, [dx, dy] = [0, 0]) {
    const {x, y, k} = view(), widest = whole(sheet, size()).k, next = Math.max(k / factor, CLOSEST);
    if (next >= widest * 0.999) return fit();
    look({x: x + dx * (k - next), y: y + dy * (k - next), k: next});
  }

  function show(next) {
    sheet = next;
    for (const each of sheets) {
      each.figure.classList.toggle('shown', each === sheet);
      each.tab.setAttribute('aria-selected', each === sheet);
    }
    if (views.has(sheet.frame)) look(view());
    else draw();
  }

  // ---- Picking

  const anchors = new Map(all('table [data-pick]').map(anchor => [anchor.dataset.pick, anchor]));
  const linksOf = key => [...anchors.values()].filter(anchor => anchor.dataset.ends?.split(' ').includes(key));
  const copy = element => [...element.childNodes].map(node => node.cloneNode(true));

  function fillCard(key) {
    card.replaceChildren();
    if (!key) {
      add(card, 'p', {}, 'Click a station, a link or a point to see its figures.');
      add(card, 'p', {class: 'note'}, 'Drag to pan, and turn the wheel to zoom. Keys: arrows pan, + and − zoom, ' +
          '0 shows all, Page Up and Page Down change the sheet, Tab and Enter pick, Escape lets go.');
      return;
    }
    const row = anchors.get(key).closest('tr'), name = row.querySelector('[data-pick]');
    add(card, 'h3', {}, name.textContent);
    const list = add(card, 'dl');
    const entry = (heading, wide) => {
      add(list, 'dt', wide ? {class: 'wide'} : {}, heading);
      return add(list, 'dd', wide ? {class: 'wide'} : {});
    };
    for (const cell of row.cells) {
      const heading = row.closest('table').rows[0].cells[cell.cellIndex].textContent;
      if (cell.contains(name) || ['', '–'].includes(cell.textContent) || heading === '#') continue;
      entry(heading, cell.textContent.length > 20 || cell.querySelector('code')).append(...copy(cell));
    }
    const near = name.dataset.ends?.split(' ').map(end => anchors.get(end)) ?? linksOf(name.dataset.pick);
    if (near.length === 0) return;
    const others = entry(name.dataset.ends ? 'Scans' : 'Pairs tried', true);
    for (const anchor of near) {
      add(others, 'div', {class: 'near'}).append(anchor.cloneNode(true),
                                                 anchor.closest('tr').querySelector('.badge').cloneNode(true));
    }
  }

  // Goes to a sheet that has the thing, and brings it into view.
  function reveal(key) {
    const find = of => of.map.querySelector(`[data-mark="${key}"]:not(.elsewhere), [data-mark="${key}-place-0"]`);
    const home = [sheet, ...sheets].find(find);
    if (!home) return;
    show(home);
    const box = find(home).getBoundingClientRect(), paper = sheet.paper.getBoundingClientRect();
    const dx = (box.left + box.right - paper.left - paper.right) / 2;
    const dy = (box.top + box.bottom - paper.top - paper.bottom) / 2;
    if (views.has(sheet.frame) && (Math.abs(dx) > 0.4 * paper.width || Math.abs(dy) > 0.4 * paper.height)) pan(dx, dy);
  }

  function pick(key) {
    picked = anchors.has(key) ? key : null;
    const station = picked?.replace(/-place.*/, '');
    const beside = new Set([...linksOf(picked).map(anchor => anchor.dataset.pick),
                            ...anchors.get(picked)?.dataset.ends?.split(' ') ?? []]);
    for (const mark of all('[data-mark]')) {
      const own = mark.dataset.mark;
      mark.classList.toggle('picked', own === picked);
      mark.classList.toggle('beside', own !== picked && (beside.has(own) || own.startsWith(`${station}-place`)));
    }
    for (const row of all('tr.picked')) row.classList.remove('picked');
    anchors.get(picked)?.closest('tr').classList.add('picked');
    finder.value = station?.startsWith('station') ? station : '';
    fillCard(picked);
    if (picked) reveal(picked);
    draw();
  }

  // ---- Controls

  const tools = viewer.insertBefore(add(viewer, 'div', {class: 'tools'}), viewer.querySelector('.desk'));
  const tabs = add(tools, 'div', {role: 'tablist'});
  for (const each of sheets) {
    each.tab = add(tabs, 'button', {role: 'tab'}, each.title);
    each.tab.onclick = () => show(each);
  }
  const switches = add(card.parentNode, 'div', {class: 'tools'});
  for (const [text, off] of [['Links', 'no-links'], ['Ellipses', 'no-ellipses'], ['Colours', 'grey']]) {
    if (off === 'no-ellipses' && !viewer.querySelector('ellipse')) continue;
    const label = add(switches, 'label'), box = add(label, 'input', {type: 'checkbox', checked: '', name: off});
    label.append(' ' + text);
    box.onchange = () => viewer.classList.toggle(off, !box.checked);
  }
  const finder = add(tools, 'select', {'aria-label': 'Find a scan'});
  add(finder, 'option', {value: ''}, 'Find a scan…');
  for (const [key, anchor] of anchors) {
    if (!/^station-\d+$/.test(key)) continue;
    add(finder, 'option', {value: key}, anchor.textContent + (anchor.closest('#unplaced') ? ' (left out)' : ''));
  }
  finder.onchange = () => pick(finder.value);
  const buttons = add(stage, 'div', {class: 'zoom'}), readout = add(stage, 'div', {class: 'readout'});
  for (const [text, title, act] of [['+', 'Zoom in', () => zoom(1.6)], ['−', 'Zoom out', () => zoom(1 / 1.6)],
                                    ['Fit', 'Show all', fit]]) {
    add(buttons, 'button', {title, 'aria-label': title}, text).onclick = act;
  }

  function fromCentre({clientX, clientY}) {
    const paper = sheet.paper.getBoundingClientRect();
    return [clientX - (paper.left + paper.right) / 2, clientY - (paper.top + paper.bottom) / 2];
  }

  const pointers = new Map();
  let pressed = null;  // where a press began, until it has moved too far to be a click
  for (const {paper} of sheets) {
    paper.addEventListener('wheel', event => {
      if (event.deltaY >= 0 && !views.has(sheet.frame)) return;  // there is no more to show, so the page scrolls
      event.preventDefault();
      zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : event.ctrlKey ? 0.01 : 0.002)), fromCentre(event));
    }, {passive: false});
    paper.onpointerdown = event => {
      if (event.button !== 0) return;
      paper.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, fromCentre(event));
      pressed = pointers.size === 1 ? {key: event.target.closest('[data-mark]')?.dataset.mark} : null;
    };
    paper.onpointermove = event => {
      const at = fromCentre(event), was = pointers.get(event.pointerId);
      const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
      if (was && !(pressed && apart(at, was) < 4)) {
        pressed = null;
        paper.classList.add('dragged');
        pointers.set(event.pointerId, at);
        const other = [...pointers.values()].find(each => each !== at);
        if (other) zoom(Math.max(apart(at, other), 1) / Math.max(apart(was, other), 1), other);
        else pan(was[0] - at[0], was[1] - at[1]);
      }
      if (!sheet.toMap) return;
      const {x, y, k} = view(), point = sheet.toMap.transformPoint({x: x + k * at[0], y: y + k * at[1]});
      readout.textContent = `E ${point.x.toFixed(2)}  N ${point.y.toFixed(2)}`;
    };
    paper.onpointerup = paper.onpointercancel = event => {
      pointers.delete(event.pointerId);
      paper.classList.remove('dragged');
      if (pressed && event.type === 'pointerup') pick(pressed.key);
      pressed = null;
    };
    paper.onpointerleave = () => { readout.textContent = ''; };
  }

  function turnPage(by) {
    stage.focus({preventScroll: true});  // the mark that has the focus may be about to be hidden
    show(sheets[sheets.indexOf(sheet) + by] ?? sheet);
  }

  stage.tabIndex = 0;
  stage.onkeydown = event => {
    const mark = event.target.dataset.mark;
    const act = {
      ArrowLeft: () => pan(-60, 0), ArrowRight: () => pan(60, 0), ArrowUp: () => pan(0, -60), ArrowDown: () => pan(0, 60),
      '+': () => zoom(1.6), '=': () => zoom(1.6), '-': () => zoom(1 / 1.6), 0: fit, Escape: () => pick(null),
      PageUp: () => turnPage(1), PageDown: () => turnPage(-1),
      Enter: mark && (() => pick(mark)), ' ': mark && (() => pick(mark))}[event.key];
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  };

  document.addEventListener('click', event => {
    const anchor = event.target.closest('[data-pick]');
    if (!anchor) return;
    event.preventDefault();
    pick(anchor.dataset.pick);
    viewer.scrollIntoView({block: 'nearest'});
  });

  // Paper gets all that is in doubt on its first page, and then every sheet whole, with nothing picked.
  const doubts = document.getElementById('doubts');
  let pickedBefore = null, printing = false;
  addEventListener('beforeprint', () => {
    pickedBefore = picked, printing = true;
    viewer.before(doubts);
    pick(null);
    for (const each of sheets) {
      const tall = (PRINT_WIDTH - 2 * MARGIN) * (each.bottom - each.top) / (each.right - each.left) + 2 * MARGIN;
      const paper = [PRINT_WIDTH, Math.min(Math.max(tall, 160), each.frame === 'plan' ? PRINT_HEIGHT : PRINT_HEIGHT / 2)];
      draw(each, whole(each, paper), paper);
    }
  });
  addEventListener('afterprint', () => {
    printing = false;
    viewer.after(doubts);
    pick(pickedBefore);
  });
  addEventListener('resize', () => printing || draw());
  addEventListener('hashchange', () => pick(location.hash.slice(1)));

  viewer.classList.add('live');
  show(sheet);
  pick(location.hash.slice(1));
})();
