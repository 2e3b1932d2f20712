// The alarm's tones, made in the browser so that there is no file to fail to load.
const TUNES = {
  urgent: [988, 740, 988, 740, 988, 740],
  plain: [784, 988, 784],
  stale: [330, 262],
};
const NOTE_SECONDS = 0.22;

let audio;

/** Browsers keep a page silent until someone has clicked on the site. */
export const canSound = () => (audio ??= new AudioContext()).state === "running";

export const allowSound = () => (canSound() ? Promise.resolve() : audio.resume());

export function play(tune) {
  if (!canSound()) return;
  TUNES[tune].forEach((frequency, index) => {
    const start = audio.currentTime + index * NOTE_SECONDS;
    const note = new OscillatorNode(audio, { frequency, type: "triangle" });
    const volume = new GainNode(audio, { gain: 0 });
    volume.gain.setTargetAtTime(0.6, start, 0.01).setTargetAtTime(0, start + NOTE_SECONDS - 0.05, 0.015);
    note.connect(volume).connect(audio.destination);
    note.start(start);
    note.stop(start + NOTE_SECONDS);
  });
}
