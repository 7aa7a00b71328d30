//! Makes a project with headers of the same name in many folders, and a command that chooses among them.

use fastrand::Rng;

use crate::project::Project;

const FOLDERS: [&str; 7] = [".", "src", "build", "build/deep", "inc", "inc/board", "other inc"];

/// The command gets at most one flag of each group.
const GROUPS: &[&str] = &[
    "-O0|-O|-O1|-O2|-O3|-Os|-Og|--optimize=2|-O2 -O0|-O0 -Os|-O2 -fno-inline|-Ofast",
    "-std=c99|-std=gnu99|-std=c11|--std=gnu11|--std gnu99|-std=gnu89",
    "-fsigned-char|-funsigned-char|--unsigned-char|-fno-signed-char",
    "-fshort-enums|-fno-short-enums|--short-enums",
    "-fpack-struct|-fpack-struct=2",
    "-ffreestanding|-fhosted|-fno-builtin",
    "-fsingle-precision-constant|-ffast-math|-fno-math-errno|-funsigned-bitfields",
    "-g|-g3|-ggdb|--debug",
    "-Wall -Wextra|-w|--all-warnings|-Wp,-MD,deps.d|-MMD -MP -MF deps.d",
    "-ffunction-sections -fdata-sections|-fno-common|-fwrapv|-fno-strict-aliasing|-flto|-fgnu89-inline|-fexceptions",
    "-DNDEBUG|-D_GNU_SOURCE|-U__GNUC_PATCHLEVEL__",
    "-fmacro-prefix-map=..=top|-ffile-prefix-map=src=sources",
];

struct Compiler {
    name: &'static str,
    triple: Option<&'static str>,
    /// The command gets one of these.
    machines: &'static str,
    groups: &'static [&'static str],
}

const COMPILERS: [Compiler; 3] = [
    Compiler {
        name: "gcc",
        triple: None,
        machines: "-m64|-m32|-march=x86-64-v3|-msse4.2|--machine-avx2|-mtune=generic",
        groups: &[
            "-fPIC|-fpic|-fPIE|-fno-pie",
            "-fstack-protector-strong|-fstack-protector-all|-fno-stack-protector",
            "-pthread|-fcf-protection|-fstack-clash-protection|-fsanitize=address|-fshort-wchar",
        ],
    },
    Compiler {
        name: "arm-none-eabi-gcc",
        triple: Some("arm-none-eabi"),
        machines: "-mcpu=cortex-m0 -mthumb|-mcpu=cortex-m0plus|-mcpu=cortex-m3 -mthumb|-march=armv7e-m -mthumb|\
            -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16|-mcpu=cortex-m7 -mfloat-abi=softfp -mfpu=fpv5-d16|\
            -mcpu=cortex-m33 -mcmse|-mcpu=cortex-r5 -marm|-mcpu=cortex-m3 -mbig-endian",
        groups: &["--specs=nano.specs|-specs=nosys.specs", "-mno-unaligned-access|-fshort-wchar|-fstack-protector"],
    },
    Compiler {
        name: "avr-gcc",
        triple: Some("avr"),
        machines: "-mmcu=atmega328p|-mmcu=atmega2560|-mmcu=attiny85|-mmcu=atmega32u4|-mmcu=atxmega128a1",
        groups: &["-mcall-prologues|-mrelax"],
    },
];

pub struct Build {
    /// Where the command runs.
    pub directory: &'static str,
    pub source: String,
    pub command: String,
    /// Where threadproof runs.
    pub working_folder: &'static str,
    /// Otherwise threadproof may not run the compiler, and knows only the usual macros.
    pub is_on_path: bool,
    triple: Option<&'static str>,
}

impl Build {
    pub fn generate(seed: u64, project: &Project) -> Self {
        let compiler = &COMPILERS[seed as usize % COMPILERS.len()];
        let mut random = Rng::with_seed(seed);
        write_headers(project, &mut random);
        let directory = random.choice([".", "src", "build", "build/deep"]).unwrap();
        let mut generator = Generator { random, project, directory, files: 0 };
        let is_on_path = compiler.triple.is_none() || generator.random.u8(..3) > 0;
        let mut program = compiler.name.to_owned();
        if !is_on_path {
            project.prepare(&format!("mkdir tools && ln -s \"$(command -v {program})\" tools/"));
            program = generator.path(&format!("tools/{program}"));
        }
        let mut flags = vec![generator.one_of(compiler.machines)];
        for group in GROUPS.iter().chain(compiler.groups) {
            // The old avr-gcc has no maps of prefixes.
            if generator.random.u8(..5) < 2 && !(compiler.name == "avr-gcc" && group.contains("prefix-map")) {
                flags.push(generator.one_of(group));
            }
        }
        flags.extend((0..generator.random.u8(2..10)).map(|_| generator.preprocessor_flag()));
        generator.random.shuffle(&mut flags);
        flags.push(format!("-I{}", generator.path("last")));
        let (flags, source) = (generator.through_files(&flags), generator.path("src/main.c"));
        let command = format!("{program} {flags} {source}");
        let working_folder = generator.random.choice(&FOLDERS[..6]).unwrap();
        Self { directory, source, command, working_folder, is_on_path, triple: compiler.triple }
    }

    /// A command of clang's for the same target.
    pub fn clang(&self, rest: &str) -> String {
        format!("clang-22 {} {rest}", self.triple.map(|triple| format!("--target={triple}")).unwrap_or_default())
    }
}

/// Each header tells which one it is. `last` has all, so that every search ends.
fn write_headers(project: &Project, random: &mut Rng) {
    for (index, folder) in FOLDERS.iter().chain(&["last"]).enumerate() {
        project.write(&format!("{folder}/.keep"), "");
        for name in ["quoted", "angled", "forced", "macros"].into_iter().filter(|_| *folder == "last" || random.bool())
        {
            // A folder that a command spells in two ways has only one spelling for us.
            let value = if *folder == "last" && name == "angled" { "__FILE__" } else { "0" };
            let probe = format!("const char *probe_{name}_{index} = {value};");
            let text = format!(
                "#undef FROM_{name}\n#define FROM_{name} {index}\n#ifndef SEEN_{name}_{index}\n#define SEEN_{name}_{index}\n{probe}\n#endif\n"
            );
            project.write(&format!("{folder}/{name}.h"), text);
        }
    }
}

struct Generator<'a> {
    random: Rng,
    project: &'a Project,
    directory: &'static str,
    files: u32,
}

impl Generator<'_> {
    fn one_of(&mut self, choices: &str) -> String {
        self.random.choice(choices.split('|').collect::<Vec<_>>()).unwrap().into()
    }

    /// Absolute, or from the command's folder.
    fn path(&mut self, path: &str) -> String {
        match (self.random.u8(..3), self.directory) {
            (0, _) => self.project.path(path).display().to_string(),
            (_, ".") => path.into(),
            (_, directory) => "../".repeat(directory.split('/').count()) + path,
        }
    }

    fn quoted(&mut self, word: &str) -> String {
        match self.random.u8(..3) {
            0 => format!("'{word}'"),
            1 => format!("\"{}\"", word.replace('"', "\\\"")),
            _ => word.chars().map(|one| if " \"()".contains(one) { format!("\\{one}") } else { one.into() }).collect(),
        }
    }

    fn preprocessor_flag(&mut self) -> String {
        let name = self.one_of("A|B|C");
        let (spellings, value) = match self.random.u8(..10) {
            0..3 => {
                ("-D|-D |--define-macro=|--define-macro |-Wp,-D", name + &self.one_of("|=2|=\"a b\"|=(1 + 2)|=#x|="))
            }
            3 => ("-U|-U |--undefine-macro=", name),
            4 => ("-include |--include=|--include ", self.one_of("forced.h|../last/forced.h")),
            5 => ("-imacros |--imacros=", "macros.h".into()),
            _ => {
                let folder = self.random.choice(FOLDERS).unwrap();
                (
                    "-I|-I |--include-directory=|-iquote |-isystem |-idirafter |--include-directory-after=",
                    self.path(folder),
                )
            }
        };
        self.one_of(spellings) + &self.quoted(&value)
    }

    /// Moves some of the flags into response files, which may nest.
    fn through_files(&mut self, flags: &[String]) -> String {
        if flags.len() < 2 || self.random.bool() {
            return flags.join(" ");
        }
        let start = self.random.usize(..flags.len() - 1);
        let end = self.random.usize(start + 1..flags.len());
        self.files += 1;
        let name = format!("build/{}.rsp", self.files);
        self.project.write(&name, self.through_files(&flags[start..end]) + "\n");
        format!("{} @{} {}", flags[..start].join(" "), self.path(&name), flags[end..].join(" "))
    }
}
