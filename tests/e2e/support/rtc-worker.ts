// Cases for the RTC stand-ins, run in a real worker with both ends of each connection in it.
import '../../../src/platform/browser/network/rtc/install.ts';
import { attachPage } from '../../../src/platform/browser/network/rtc/connection-stand-in.ts';

const FRAME_BYTES = 16 * 1024;
const WINDOW_BYTES = 2 * 2 ** 20;

const next = (target, type) =>
  new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));

async function connect(label) {
  const [caller, callee] = [new RTCPeerConnection(), new RTCPeerConnection()];
  const near = caller.createDataChannel(label);
  const arrival = next(callee, 'datachannel');
  caller.onicecandidate = ({ candidate }) => callee.addIceCandidate(new RTCIceCandidate(candidate.toJSON()));
  callee.onicecandidate = ({ candidate }) => caller.addIceCandidate(new RTCIceCandidate(candidate.toJSON()));
  const offer = await caller.createOffer();
  await callee.setRemoteDescription(new RTCSessionDescription(offer));
  const answer = await callee.createAnswer();
  await Promise.all([caller.setLocalDescription(offer), caller.setRemoteDescription(answer)]);
  await Promise.all([callee.setLocalDescription(answer), next(near, 'open')]);
  return { caller, callee, near, far: (await arrival).channel };
}

globalThis.cases = {
  /** What libp2p does for a caller who never sends an offer. */
  async abandon(count) {
    for (let made = 0; made < count; made++) new RTCPeerConnection().close();
    const used = new RTCPeerConnection();
    await used.createOffer();
    used.close();
  },

  /** Every frame is a view of one buffer, which is overwritten for the next. */
  async stream(frames) {
    const { caller, callee, near, far } = await connect('');
    const tally = { intact: 0, waits: 0 };
    far.onmessage = ({ data }) => {
      const words = new Uint32Array(data);
      if (data.byteLength === FRAME_BYTES && words.every((word) => word === tally.intact)) tally.intact++;
    };
    const buffer = new Uint32Array(FRAME_BYTES);
    for (let frame = 0; frame < frames; frame++) {
      near.send(new Uint8Array(buffer.fill(frame).buffer, 4, FRAME_BYTES));
      if (near.bufferedAmount < WINDOW_BYTES) continue;
      await next(near, 'bufferedamountlow');
      tally.waits++;
    }
    near.close();
    await next(far, 'close');
    caller.close();
    while (callee.connectionState !== 'closed') await next(callee, 'connectionstatechange');
    return tally;
  },

  /** The near channel's state once the far end has closed it. */
  async closeFromAfar(label) {
    const { caller, callee, near, far } = await connect(label);
    far.close();
    await next(far, 'close');
    // Its opening reaches the worker after the news of the close.
    const later = callee.createDataChannel('');
    await Promise.all([next(later, 'open'), next(caller, 'datachannel'), label === 'init' || closing(near)]);
    const state = near.readyState;
    near.close();
    await closing(near);
    caller.close();
    return state;
  },
};

const closing = (channel) => channel.readyState === 'closed' || next(channel, 'close');

onmessage = ({ data: port }) => (attachPage(port), postMessage(null));
