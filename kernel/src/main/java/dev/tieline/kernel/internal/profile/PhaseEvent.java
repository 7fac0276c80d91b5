package dev.tieline.kernel.internal.profile;

import jdk.jfr.Category;
import jdk.jfr.Event;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.StackTrace;

/** A phase in a flight recording. Loading an event class is slow, so only a recording loads this one. */
@Name("dev.tieline.Phase")
@Label("Phase")
@Category("Tieline")
@StackTrace(false)
final class PhaseEvent extends Event {
    @Label("Phase")
    String phase = "";

    static Profile.Span around(String phase, Profile.Span inner) {
        PhaseEvent event = new PhaseEvent();
        event.phase = phase;
        event.begin();
        return () -> {
            inner.close();
            event.commit();
        };
    }
}
