package dev.tieline.live.internal.files;

import dev.tieline.live.internal.solving.Solved;
import java.util.Map;

/** What is made of all the frames that are written, such as a summary. It is called on one thread. */
public interface Digest {
    /** With the microseconds that it took to write. */
    void add(Solved solved, long written);

    /** The text of each of its files, by name; asked for now and then, and at the end. */
    Map<String, String> files(boolean atEnd);
}
