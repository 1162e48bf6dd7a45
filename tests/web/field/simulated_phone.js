// A phone for test_simulation.py: the field log's own modules, with no timers and no screen, so that a seed decides all.
// It gives what the buttons of the page would do. The test calls it in a page of the server.

/** @param {string} folder Where the server has the field log's modules. */
export async function simulatedPhone(folder) {
  const names = ["contact", "entry-list", "handover-file", "people", "queue", "standing", "store", "tasks"];
  const field = Object.assign({}, ...(await Promise.all(names.map((name) => import(`${folder}/${name}.js`)))));
  for (const severity of ["fatal", "serious", "general", "minor"]) {
    document.body.appendChild(document.createElement("span")).dataset.severity = severity;
  }
  const IN_A_FORM = ["machine", "fault", "hours", "reading", "severity", "occurred_at"];

  return {
    async contact() {
      const { link, session } = await field.makeContact({ openTrial: "t1" });
      if (link !== "online") return;
      if ((await field.sendPhotos(session, () => {})).tried) await field.makeContact({ openTrial: "t1" });
    },

    /** @param {string} name */
    async swapTo(name) {
      const drivers = /** @type {{ id: string, name: string }[]} */ (field.driversOf(await field.knownPeople(), "t1"));
      await field.recordAs(drivers.find((driver) => driver.name === name)?.id);
    },

    /**
     * Gives the id of the newest entry, or null if the page has no button for this.
     * @param {string} hash
     * @param {object} typed
     * @param {{ id: string, bytes: number[] }} [photo]
     */
    async save(hash, typed, photo) {
      const [facts, kept] = [await field.knownTrial("t1"), await field.entries()];
      const who = { recorder: await field.recorder(), people: await field.knownPeople() };
      const task = { ...field.taskAt(hash, facts, kept), recorder: who.recorder };
      if (task.entry && !field.mayChange(field.standing(facts, kept), task.entry, task.records, who)) return null;
      if (task.kind === "void" && field.isMendable(task.entry)) return null;
      if (photo) await field.keepPhoto(photo.id, new Uint8Array(photo.bytes).buffer);
      const before = Object.fromEntries(Object.entries(task.values).filter(([name, value]) => IN_A_FORM.includes(name) && value !== undefined));
      await field.saveTask(task, { ...before, ...typed }, before, photo ? [photo.id] : []);
      return field.idOf((await field.entries()).filter((/** @type {{ kind: string }} */ { kind }) => kind !== "photo").pop());
    },

    handOver: async () => (await field.makeHandover("t1", "A file"))?.parts.join(""),

    unsent: async () => (await field.entries()).filter((/** @type {{ state: string }} */ { state }) => state !== "sent"),
  };
}
