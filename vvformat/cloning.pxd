# `hot_void` is the result type of a function that takes much time. Where the system can, such a
# function is compiled twice, and a processor with the newer instructions of x86-64 gets the version
# that uses them. Both give the same results.

cdef extern from *:
    """
    #if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 12 && !defined(VV_PORTABLE)
    #pragma GCC diagnostic ignored "-Wattributes" /* Cython writes it in its tables of methods too. */
    #define VV_HOT_VOID __attribute__((target_clones("arch=x86-64-v3", "default"))) void
    #else
    #define VV_HOT_VOID void
    #endif
    """
    ctypedef void hot_void "VV_HOT_VOID"
