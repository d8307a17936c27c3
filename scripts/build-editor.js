const isEditorSource = (file) => /[\\/]editor([\\/]|\.ts$)/.test(file);
const editorFiles = () => [];
module.exports = { editorFiles, isEditorSource };
