//! What the launcher must know of clang's flags. It passes any other flag to both ends of the compiler.

pub use ssa_opt::internal::is_among;

/// The flags whose value is the next argument.
#[rustfmt::skip]
const WITH_VALUE: &[&str] = &[
    "--assert", "--define-macro", "--for-linker", "--force-link", "--gcc-toolchain", "--imacros",
    "--include", "--include-directory*", "--include-prefix", "--include-with-prefix*", "--prefix",
    "--library-directory", "--param", "--rtlib", "--serialize-diagnostics", "--std", "--stdlib",
    "--sysroot", "--system-header-prefix", "--undefine-macro", "-A", "-B", "-D", "-F", "-G", "-I", "-L",
    "-MF", "-MQ", "-MT", "-T", "-U", "-X*", "-arch", "-bundle_loader", "-compatibility_version",
    "-current_version", "-cxx-isystem", "-dumpdir", "-e", "-exported_symbols_list",
    "-fdebug-compilation-dir", "-filelist", "-force_load", "-framework", "-idirafter", "-iframework",
    "-imacros", "-imultilib", "-include", "-include-pch", "-install_name", "-iprefix", "-iquote",
    "-isysroot", "-isystem", "-isystem-after", "-ivfsoverlay", "-iwithprefix", "-iwithprefixbefore",
    "-iwithsysroot", "-l", "-meabi", "-mllvm", "-mthread-model", "-o", "-resource-dir", "-rpath",
    "-serialize-diagnostics", "-stdlib++-isystem", "-target", "-u", "-undefined", "-weak_framework",
    "-x", "-z",
];

/// The flags that leave a command to the compiler, after what is said of them.
#[rustfmt::skip]
const FOR_THE_COMPILER: &[(&str, &[&str])] = &[
    ("asks for no optimised code", &[
        "-###", "--analyze", "--help*", "--precompile", "--print-*", "--version", "-E", "-M", "-MM",
        "-cc1*", "-disable-llvm-optzns", "-disable-llvm-passes", "-dumpmachine", "-dumpversion",
        "-emit-ast", "-emit-interface-stubs", "-emit-pch", "-extract-api", "-fdriver-only",
        "-fmodule-header*", "-fsyntax-only", "-help", "-print-*", "-rewrite-*",
    ]),
    ("needs LLVM's own passes", &[
        "--coverage", "--offload-*", "-coverage", "-fauto-profile*", "-fcoverage-*", "-fcreate-profile",
        "-fcs-profile-generate*", "-fdebug-info-for-profiling", "-fembed-bitcode*", "-fenable-matrix",
        "-fexperimental-sanitize-metadata*", "-finstrument-function*", "-flto", "-flto=*",
        "-fmemory-profile*", "-fmerge-functions", "-fopenmp-targets=*", "-forder-file-instrumentation",
        "-fpass-plugin=*", "-fprofile-*", "-fpseudo-probe-for-profiling", "-fsanitize-coverage=*",
        "-fsanitize=*", "-fstrict-vtable-pointers", "-fsycl", "-ftest-coverage", "-fthinlto-index=*",
        "-fwhole-program-vtables", "-fxray-instrument", "-p", "-pg",
    ]),
    ("reports on the compiler's own work", &[
        "--save-stats*", "--save-temps*", "-MJ*", "-Rpass*", "-fdiagnostics-format=sarif*",
        "-fmodule-output*", "-foptimization-record-*",
        "-fproc-stat-report*", "-fsave-optimization-record*", "-ftime-report*", "-ftime-trace*",
        "-gen-cdb-fragment-path", "-gen-reproducer*", "-save-stats*", "-save-temps*", "-v",
    ]),
    ("is a form that the launcher does not follow", &[
        "--assemble", "--compile", "--config*", "--dependencies", "--driver-mode=cl", "--language*",
        "--optimize*", "--output*", "--preprocess", "--rsp-quoting=windows", "--user-dependencies",
        "--verbose", "--write-*", "-ObjC*", "-Xarch_*", "-dependency-dot", "-dependency-file",
        "-working-directory*",
    ]),
];

pub fn takes_value(flag: &str) -> bool {
    is_among(flag, WITH_VALUE) && flag != "-X" && !flag.contains('=')
}

/// What makes a command with `flag` the compiler's business, if anything.
pub fn objection(flag: &str) -> Option<&'static str> {
    FOR_THE_COMPILER.iter().find(|(_, flags)| is_among(flag, flags)).map(|&(reason, _)| reason)
}

/// Our level for one of clang's `-O` flags. Code for debugging has none.
pub fn level(flag: &str) -> Option<&'static str> {
    match flag.strip_prefix("-O")? {
        "s" | "z" => Some("-Os"),
        "" | "fast" => Some("-O3"),
        number => number.parse::<u32>().ok().filter(|&number| number > 0).map(|_| "-O3"),
    }
}
