// An LLVM pass that runs `threadproof check` on the module, and leaves the module as it is. See docs/optimized.md.
//
// The analysis runs in a process of its own, so that its limits and signals never touch the compiler.

#include <dlfcn.h>

#include <optional>
#include <string>

#include "llvm/Bitcode/BitcodeWriter.h"
#include "llvm/IR/Module.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Plugins/PassPlugin.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FileUtilities.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/Program.h"
#include "llvm/Support/StringSaver.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;

namespace {

constexpr StringLiteral Name = "threadproof";
// `threadproof cflags` sets it, to say that the IR has all checks of the source.
constexpr StringLiteral CheckedAttribute = "threadproof-checked";

// $THREADPROOF, or else the program beside this library, or else the one on the PATH.
Expected<std::string> findAnalyzer() {
  if (std::optional<std::string> Given = sys::Process::GetEnv("THREADPROOF"); Given && !Given->empty()) {
    if (ErrorOr<std::string> Found = sys::findProgramByName(*Given); Found && sys::fs::can_execute(*Found))
      return *Found;
    return createStringError("THREADPROOF is `" + *Given + "`, which is no program; set it to one, or unset it");
  }
  if (Dl_info Library; dladdr(reinterpret_cast<void *>(&findAnalyzer), &Library))
    if (ErrorOr<std::string> Found = sys::findProgramByName(Name, sys::path::parent_path(Library.dli_fname)))
      return *Found;
  if (ErrorOr<std::string> Found = sys::findProgramByName(Name))
    return *Found;
  return createStringError("the program `threadproof` is neither beside the plugin nor on the PATH; set THREADPROOF");
}

Error writeModule(const Module &Original, bool IsOptimized, StringRef Path) {
  std::unique_ptr<Module> Copy = CloneModule(Original);
  if (IsOptimized)
    for (Function &Each : *Copy)
      Each.removeFnAttr(CheckedAttribute);
  std::error_code Failure;
  raw_fd_ostream Out(Path, Failure);
  if (!Failure) {
    WriteBitcodeToFile(*Copy, Out);
    Out.close();
    Failure = Out.error();
    Out.clear_error();
  }
  return Failure ? createFileError(Path, Failure) : Error::success();
}

Error verdictOf(int ExitCode, const std::string &Failure) {
  switch (ExitCode) {
  case 0:
    return Error::success();
  case 1:
    return createStringError("the program has findings; to build in spite of them, put --exit-zero in THREADPROOF_OPTIONS");
  case 2:
    return createStringError("the module or THREADPROOF_OPTIONS was refused; a program of several files needs -flto=full");
  case 3:
    return createStringError("the analysis is incomplete");
  default:
    return createStringError("the analysis failed: " + (Failure.empty() ? "exit code " + itostr(ExitCode) : Failure));
  }
}

Error check(const Module &Program, bool IsOptimized) {
  Expected<std::string> Analyzer = findAnalyzer();
  if (!Analyzer)
    return Analyzer.takeError();
  SmallString<128> Input, Report;
  std::error_code Failure = sys::fs::createTemporaryFile(Name, "bc", Input);
  FileRemover RemoveInput(Input, !Failure);
  if (!Failure)
    Failure = sys::fs::createTemporaryFile(Name, "txt", Report);
  FileRemover RemoveReport(Report, !Failure);
  if (Failure)
    return createStringError("cannot make a temporary file (" + Failure.message() + "); set TMPDIR to a writable folder");
  if (Error Unwritten = writeModule(Program, IsOptimized, Input))
    return Unwritten;

  BumpPtrAllocator Memory;
  StringSaver Saver(Memory);
  SmallVector<const char *> Options;
  cl::TokenizeGNUCommandLine(sys::Process::GetEnv("THREADPROOF_OPTIONS").value_or(""), Saver, Options);
  SmallVector<StringRef> Arguments = {*Analyzer, "check", Input};
  Arguments.append(Options.begin(), Options.end());

  // The compiler's standard output may be its object file.
  const std::optional<StringRef> Streams[] = {StringRef(), Report.str(), std::nullopt};
  std::string Why;
  int ExitCode = sys::ExecuteAndWait(*Analyzer, Arguments, std::nullopt, Streams, 0, 0, &Why);
  if (ErrorOr<std::unique_ptr<MemoryBuffer>> Text = MemoryBuffer::getFile(Report))
    errs() << (*Text)->getBuffer();
  return verdictOf(ExitCode, Why);
}

struct CheckPass : PassInfoMixin<CheckPass> {
  bool IsOptimized;
  bool IsWholeProgram;

  CheckPass(bool IsOptimized, bool IsWholeProgram) : IsOptimized(IsOptimized), IsWholeProgram(IsWholeProgram) {}

  static StringRef name() { return Name; }
  static bool isRequired() { return true; }

  PreservedAnalyses run(Module &Program, ModuleAnalysisManager &) {
    Error Verdict = IsWholeProgram ? check(Program, IsOptimized)
                                   : createStringError("ThinLTO never has the whole program; build with -flto=full");
    if (Verdict)
      Program.getContext().emitError(Name + ": " + toString(std::move(Verdict)));
    return PreservedAnalyses::all();
  }
};

void registerPass(PassBuilder &Builder) {
  Builder.registerPipelineParsingCallback([](StringRef Asked, ModulePassManager &Passes, auto) {
    if (Asked == Name)
      Passes.addPass(CheckPass(false, true));
    return Asked == Name;
  });
  // A file that is compiled for link-time optimization is checked at the link.
  Builder.registerOptimizerLastEPCallback([](ModulePassManager &Passes, OptimizationLevel Level, ThinOrFullLTOPhase Phase) {
    if (Phase == ThinOrFullLTOPhase::None || Phase == ThinOrFullLTOPhase::ThinLTOPostLink)
      Passes.addPass(CheckPass(Level != OptimizationLevel::O0, Phase == ThinOrFullLTOPhase::None));
  });
  Builder.registerFullLinkTimeOptimizationLastEPCallback([](ModulePassManager &Passes, OptimizationLevel Level) {
    Passes.addPass(CheckPass(Level != OptimizationLevel::O0, true));
  });
}

} // namespace

extern "C" PassPluginLibraryInfo llvmGetPassPluginInfo() {
  return {LLVM_PLUGIN_API_VERSION, Name.data(), "1", registerPass};
}
