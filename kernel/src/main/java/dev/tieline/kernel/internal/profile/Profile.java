package dev.tieline.kernel.internal.profile;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import jdk.jfr.FlightRecorder;

/** Times phases, for Flight Recorder and, once started, for a table of the whole process. Otherwise it costs nothing. */
public final class Profile {
    private static final boolean HAS_RECORDER =
            ModuleLayer.boot().findModule("jdk.jfr").isPresent();
    private static final Span NONE = () -> {};
    private static final Map<String, Tally> TALLIES = new ConcurrentHashMap<>();
    private static volatile boolean started;

    /** A phase that is under way. */
    public interface Span extends AutoCloseable {
        @Override
        void close();
    }

    /** How often a phase ran, and for how long on all threads together. */
    public record Tally(long calls, long nanos) {}

    private Profile() {}

    public static void start() {
        TALLIES.clear();
        started = true;
    }

    public static Map<String, Tally> stop() {
        started = false;
        return Map.copyOf(TALLIES);
    }

    public static Span begin(String phase) {
        Span tally = started ? tally(phase) : NONE;
        return HAS_RECORDER && FlightRecorder.isInitialized() ? PhaseEvent.around(phase, tally) : tally;
    }

    /** Does work of one area. That comes in pieces too small to be events. */
    public static void inArea(int area, Runnable work) {
        Span span = started ? tally(areaName(area)) : NONE;
        work.run();
        span.close();
    }

    public static String areaName(int area) {
        return "area " + area;
    }

    private static Span tally(String name) {
        long since = System.nanoTime();
        return () -> TALLIES.merge(
                name,
                new Tally(1, System.nanoTime() - since),
                (a, b) -> new Tally(a.calls + b.calls, a.nanos + b.nanos));
    }
}
