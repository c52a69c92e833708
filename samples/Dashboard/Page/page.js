// Whatever comes from the database reaches the page through textContent, never as markup.
const byId = id => document.getElementById(id);
const color = name => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const whole = new Intl.NumberFormat('en-US');
const dollars = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD', maximumFractionDigits: 0 });
const cents = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD' });

const spanMs = 60_000;
const gutter = 56;
const lags = [];
let seconds = [];
let hostHistory = [];
let newestOrder = null;

function element(tag, text = '', className = '') {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function item(className, ...children) {
  const li = element('li', '', className);
  li.append(...children);
  return li;
}

// The shop stamps each order as it sends it, and shares this machine's clock.
function measureLag(placedAt) {
  lags.push(Date.now() - placedAt);
  if (lags.length > 100) lags.shift();
  const sorted = lags.toSorted((a, b) => a - b);
  byId('lag').textContent = `${sorted[sorted.length >> 1]} ms`;
  byId('lag-note').textContent = `median from the INSERT · 95% under ${whole.format(sorted[Math.floor(sorted.length * .95)] + 1)} ms`;
}

const showCost = id => ({ plan, reason, rowsRead }) =>
  Object.assign(byId(id), { textContent: `${plan} plan · ${whole.format(rowsRead)} rows read`, title: reason, className: `cost ${plan}` });

const post = path => fetch(path, { method: 'POST', headers: { 'X-Dashboard': 'yes' } });

const panels = {
  totalsCost: showCost('totals-cost'),
  chartCost: showCost('chart-cost'),
  productsCost: showCost('products-cost'),

  maintain(isOn) {
    byId('maintain').checked = isOn;
    lags.length = 0;
  },

  viewers({ wanted, live, updates }) {
    if (document.activeElement !== byId('viewers')) byId('viewers').value = wanted;
    byId('live').textContent = whole.format(live);
    byId('updates').textContent = `each watches their own orders · ${whole.format(updates)} updates`;
  },

  totals([{ orders, revenue, newest }]) {
    byId('revenue').textContent = dollars.format(revenue);
    byId('orders').textContent = whole.format(orders);
    byId('average').textContent = `${cents.format(orders ? revenue / orders : 0)} on average`;
    if (newestOrder !== null && newest > newestOrder && !document.hidden) requestAnimationFrame(() => measureLag(newest));
    newestOrder = newest;
  },

  chart(rows) {
    seconds = rows;
  },

  products(rows) {
    const list = byId('products');
    while (list.children.length > rows.length) list.lastChild.remove();
    rows.forEach(({ name, revenue }, i) => {
      const [label, amount, bar] = (list.children[i] ?? list.appendChild(item('', element('span'), element('b'), element('i')))).children;
      label.textContent = name;
      amount.textContent = dollars.format(revenue);
      bar.style.width = `${100 * revenue / rows[0].revenue}%`;
    });
  },

  feed(changes) {
    byId('feed').replaceChildren(...changes.toReversed().map(({ kind, before, after }) => {
      const order = after ?? before;
      const detail = before && after ? `${before.status} → ${after.status}` : `${order.quantity} to ${order.city}`;
      return item(kind, element('em', kind), element('small', `#${order.id}`), element('span', detail), element('b', cents.format(order.amount)));
    }));
  },

  state(history) {
    const words = status => status.replace('FailedOver', 'Failed over');
    const { status, host } = history.at(-1);
    const isUp = status === 'Connected' || status === 'FailedOver';
    Object.assign(byId('status'), { className: status, textContent: isUp ? `${words(status)} to ${host}` : words(status) });
    byId('transitions').replaceChildren(...history.slice(-3).reverse().map(change => item(
      change.status,
      element('b', words(change.status)),
      element('span', new Date(change.at).toLocaleTimeString('en-GB', { hour: '2-digit', minute: '2-digit', second: '2-digit', fractionalSecondDigits: 1 })),
      element('span', change.host ?? ''))));
  },

  hosts(history) {
    hostHistory = history;
    byId('hosts').replaceChildren(...history.at(-1).all.map(({ name, role }) => item(role, name, element('span', role))));
  },

  cluster(phase) {
    const labels = { ready: 'Kill the primary', electing: 'The group is electing…', rejoining: 'Restarting the victim…', broken: 'The group did not recover' };
    Object.assign(byId('kill'), { hidden: phase === 'external', disabled: phase !== 'ready', textContent: labels[phase] ?? '' });
  },
};

// Both canvases share one time axis, which ends at the present.
function prepare(canvas, now) {
  const { clientWidth: width, clientHeight: height } = canvas;
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext('2d');
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: '11px Inter, system-ui, sans-serif', textBaseline: 'middle', textAlign: 'right' });
  return { pen, width, height, x: at => Math.min(width, Math.max(gutter, width - (now - at) / spanMs * (width - gutter))) };
}

// The stretches of time during which something about the hosts stayed the same.
function spells(describe, now) {
  return hostHistory.map(({ at, all }) => ({ from: at, value: describe(all) }))
    .filter((spell, i, all) => spell.value !== all[i - 1]?.value)
    .map((spell, i, all) => ({ ...spell, to: all[i + 1]?.from ?? now }));
}

function drawChart(now) {
  const { pen, width, height, x } = prepare(byId('chart'), now);
  const floor = height - 22;
  const top = Math.ceil(Math.max(1, ...seconds.map(second => second.revenue)) / 1000) * 1000;
  const y = revenue => floor - revenue / top * (floor - 8);
  for (let level = 0; level <= top; level += top / 4) {
    pen.fillStyle = color('line');
    pen.fillRect(gutter, y(level), width, 1);
    pen.fillStyle = color('muted');
    pen.fillText(dollars.format(level), gutter - 10, y(level));
  }
  for (let ago = 0; ago < spanMs; ago += 10_000) pen.fillText(ago ? `${ago / 1000} s ago` : 'now', x(now - ago), height - 7);

  pen.fillStyle = color('down');
  for (const { value: hasPrimary, from, to } of spells(hosts => hosts.some(host => host.role === 'primary'), now)) {
    if (hasPrimary) continue;
    pen.globalAlpha = .12;
    pen.fillRect(x(from), 8, x(to) - x(from), floor - 8);
    pen.globalAlpha = 1;
    if (x(to) - x(from) > 66) pen.fillText('no primary', (x(from) + x(to) + pen.measureText('no primary').width) / 2, 22);
  }

  pen.fillStyle = pen.createLinearGradient(0, 0, 0, floor);
  pen.fillStyle.addColorStop(0, color('primary'));
  pen.fillStyle.addColorStop(1, '#1a7f78');
  pen.beginPath();
  for (const { at, revenue } of seconds) {
    const left = x(at * 1000 + 100);
    pen.roundRect(left, y(revenue), x(at * 1000 + 900) - left, floor - y(revenue), [3, 3, 0, 0]);
  }
  pen.fill();
}

function drawTimeline(now) {
  const { pen, height, x } = prepare(byId('timeline'), now);
  const names = hostHistory.at(-1)?.all.map(host => host.name) ?? [];
  const lane = Math.min(38, height / names.length);
  names.forEach((name, row) => {
    pen.fillStyle = color('muted');
    pen.fillText(name.slice(name.lastIndexOf(':')), gutter - 10, (row + .5) * lane, gutter - 10);
    pen.fillStyle = color('line');
    pen.fillRect(gutter, (row + .5) * lane, x(now), 1);

    spells(hosts => hosts.find(host => host.name === name)?.role ?? 'unknown', now).forEach(({ value: role, from, to }) => {
      const left = x(from), right = x(to);
      pen.fillStyle = color(role);
      pen.beginPath();
      pen.roundRect(left, (row + .17) * lane, Math.max(0, right - left - 1.5), lane * .66, 4);
      pen.fill();
      pen.fillStyle = role === 'primary' || role === 'down' ? color('page') : color('text');
      if (right - left > pen.measureText(role).width + 16) pen.fillText(role, right - 9, (row + .5) * lane + 1);
    });
  });
}

const events = new EventSource('events');
events.onopen = () => byId('errors').replaceChildren();
events.onerror = () => Object.assign(byId('status'), { className: 'Closed', textContent: 'The dashboard has stopped' });
for (const [name, show] of Object.entries(panels)) {
  events.addEventListener(name, event => {
    const { value, error } = JSON.parse(event.data);
    if (error) byId('errors').append(element('li', `The ${name} panel has stopped. ${error}`));
    else show(value);
  });
}

byId('kill').onclick = () => post('kill');
byId('maintain').onchange = ({ target }) => post(`maintain/${target.checked}`);
byId('viewers').onchange = ({ target }) => post(`viewers/${target.value}`);

// The axis moves by about a pixel in this time.
setInterval(() => {
  drawChart(Date.now());
  drawTimeline(Date.now());
}, 70);
