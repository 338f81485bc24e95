//! The C `main` of a lowered program, which reads the arguments of `@main`.

use ssa_opt_ir::{Error, ErrorKind, Function};

use super::runtime::Runtime;
use super::type_name;

pub(super) fn entry_point(
    main: &Function,
    symbol: &str,
    runtime: &mut Runtime,
) -> Result<String, Error> {
    let (mut reads, mut args) = (String::new(), Vec::new());
    for (number, &param) in (1..).zip(main.params()) {
        if main.ty(param).is_pointer() {
            return Err(main.error(
                None,
                ErrorKind::Unsupported,
                "`@main` cannot take a pointer from the command line",
            ));
        }
        let (ty, read) = (type_name(main.ty(param)), runtime.argument(main.ty(param)));
        reads += &format!(
            "  %place{number} = getelementptr i8*, i8** %argv, i64 {number}
  %text{number} = load i8*, i8** %place{number}
  %arg{number} = call {ty} {read}(i8* %text{number})\n"
        );
        args.push(format!("{ty} %arg{number}"));
    }
    let (count, result) = (args.len(), type_name(main.result_type()));
    let plural = if count == 1 { "" } else { "s" };
    Ok(runtime.link(&format!(
        "define i32 @main(i32 %argc, i8** %argv) {{
  %enough = icmp eq i32 %argc, {}
  call void @rt.require(i1 %enough, i8* $\"the program takes {count} argument{plural}\")
{reads}  call {result} {symbol}({})
  ret i32 0
}}\n\n",
        count + 1,
        args.join(", ")
    )))
}
