package dev.tieline.io.internal.text;

/** How much a file may ask for. Each is well above real use; past it, the file is refused at once. */
public final class Limits {
    /** Characters in one line or row. A row of readings for a million buses has about 60 million. */
    static final int LINE = 1 << 28;
    /** Characters in one cell. */
    static final int CELL = 1 << 20;
    /** Cells in one row. */
    static final int COLUMNS = 1 << 25;
    /** Fields on one line of a RAW file, and channels of a COMTRADE recording. */
    public static final int RECORD_FIELDS = 1000;

    public static final int CHANNELS = 999_999;

    /** Lines above a header. */
    static final int TITLE_LINES = 200;
    /** Levels of brackets, blocks or structures. */
    public static final int NESTING = 64;
    /** Bytes in a grid file, which is read whole, once unpacked. */
    static final int GRID_BYTES = 1 << 30;
    /** Unpacked bytes for each packed one, once there are more than {@link #FREELY_UNPACKED}. */
    static final int UNPACKED_RATIO = 200;

    static final int FREELY_UNPACKED = 1 << 24;

    private Limits() {}
}
